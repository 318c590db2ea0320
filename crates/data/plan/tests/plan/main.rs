mod comparison;
mod feasibility;
mod files;
mod pricing;
mod rules;
mod support;
mod units;
mod violations;
