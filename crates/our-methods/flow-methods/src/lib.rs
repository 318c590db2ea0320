//! The flow model as the core sees it, and its two exact methods.
//!
//! `branch_bound` is the default, and `mip` the textbook model on a MIP solver. Both reach a solver
//! through `solving` and `scaling`, and make plans of its points with `cleanup`.

mod annealing;
mod audit;
mod branch_bound;
mod certifying;
mod cleanup;
mod counts;
mod mean_plan;
mod mip;
mod proof;
mod scaling;
mod solving;
mod study;
mod targets;

use std::path::Path;

use flow::{FlowPlan, Network, Recipe, Variation};
use instance::toolkit::{Loaded, Source};
use instance::{Faults, ImportOptions, Units, WriteError};
use method::settings::Parameters;
use method::{MethodError, Monitor, Outcome, Settings};
use model::{Diagnosis, ExportRequest, Exported, Method, Model};
use rand::SeedableRng;
use rand::rngs::SmallRng;
use solver::Stop;

pub struct Flow;

/// Each thread of a run has its own.
fn random_numbers(settings: &Settings, thread: usize) -> SmallRng {
    SmallRng::seed_from_u64(settings.seed.wrapping_mul(1024).wrapping_add(thread as u64))
}

/// A program may have changed `lanes` since it last solved this network.
fn branch_and_bound(
    network: &Network,
    settings: &Parameters,
    monitor: &Monitor<Network>,
) -> Outcome {
    if network.study().is_some() {
        return study::solve(network, settings, monitor);
    }
    branch_bound::solve(&network.reindexed(), settings, monitor)
}

impl Model for Flow {
    type Instance = Network;
    type Recipe = Recipe;
    type Variation = Variation;

    const NAMES: &[&str] = &[flow::MODEL];
    const METHODS: &[Method<Network>] = &[
        Method::new("branch-bound", branch_and_bound)
            .proving()
            .certifying(Self::NAMES)
            .on_highs()
            .by_default(),
        Method::new("mip", mip::solve).proving(),
    ];
    const IMPORTS: &[&str] = flow::IMPORTS;
    const EXPORTS: &[&str] = &["mip"];

    fn read(source: Source) -> Result<Loaded<Network>, Faults> {
        flow::read(source)
    }

    fn read_lazily(source: Source) -> Result<Loaded<Network>, Faults> {
        flow::read_lazily(source)
    }

    fn write(network: &Network, _: &Units, path: &Path) -> Result<(), WriteError> {
        flow::layout().write(network.files(), path)
    }

    fn write_explained(network: &Network, _: &Units, path: &Path) -> Result<(), WriteError> {
        flow::layout().write_explained(network.files(), path)
    }

    fn write_example(_: &str, path: &Path) -> Result<(), WriteError> {
        flow::write_example(path)
    }

    fn check_recipe(recipe: &Recipe) -> Result<(), String> {
        recipe.check()
    }

    fn generate(recipe: Recipe, seed: u64) -> Result<Network, String> {
        recipe.generate(seed)
    }

    fn import(
        format: &str,
        file: &Path,
        options: &ImportOptions,
    ) -> Option<Result<Network, Faults>> {
        flow::import(format, file, options)
    }

    fn vary(network: &Network, change: &Variation) -> Result<Network, String> {
        change.apply(network)
    }

    fn keep_levels(network: &Network, levels: &[(&str, &str)]) -> Result<Network, String> {
        let mut kept = network.clone();
        for (number, site) in network.sites.iter_enumerated() {
            for (_, wanted) in levels.iter().filter(|(id, _)| *id == site.id) {
                if !kept.keep_course(number, wanted)? {
                    let ids = site.levels.iter().map(|level| level.id.as_str());
                    kept.keep_level(number, model::find_level(&site.id, ids, wanted)?.into());
                }
            }
        }
        Ok(kept)
    }

    fn course(network: &Network, site: &str, text: &str) -> Result<Option<String>, String> {
        let site = network.sites.position(|it| it.id == site);
        site.map_or(Ok(None), |site| network.restate_course(site, text))
    }

    fn changing_sites(network: &Network, plan: &FlowPlan) -> Vec<(String, String)> {
        network.changing_sites(plan)
    }

    fn diagnose(
        network: &Network,
        parameters: &Parameters,
        stop: &Stop,
        report: &mut dyn FnMut(Diagnosis),
    ) -> Result<(), MethodError> {
        mip::diagnose(network, parameters, stop, report)
    }

    fn mean_plan(network: &Network, stop: &Stop) -> Option<plan::description::MeanPlan> {
        mean_plan::appraise(network, stop)
    }

    fn offer_solution(
        network: &Network,
        _: &ExportRequest,
        _: Option<&FlowPlan>,
        solution: &model::Solution,
        monitor: &method::Monitor<Network>,
    ) -> Result<(), String> {
        monitor.offer(mip::plan_of(network, solution)?);
        Ok(())
    }

    fn export(
        network: &Network,
        request: &ExportRequest,
        plan: Option<&FlowPlan>,
    ) -> Result<Exported, String> {
        match plan {
            Some(_) => Err(
                "the flow model takes no plan: drop --plan, and fix sites with --open and --close"
                    .into(),
            ),
            None => mip::export(network, request.format),
        }
    }
}
