mod feasibility;
mod files;
mod pricing;
mod support;
mod violations;
