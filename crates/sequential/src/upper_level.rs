//! The location model, (76)–(78), solved so that time is left for the bottom level.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use formulation::{Formulation, before_pricing, design_without_safety_stock, mip_options};
use instance::multi_echelon::Network;
use method::{MethodError, Monitor, Settings};
use plan::multi_echelon::Design;
use solver::{Backend, MipEvent, MipOptions, MipResult, MipStatus, Model, SolverError, solve_mip};

const POLL: Duration = Duration::from_millis(50);

pub(crate) struct Location {
    pub design: Option<Design>,
    pub status: MipStatus,
    pub is_out_of_time: bool,
}

enum News {
    Solution(Vec<f64>),
    Bound(f64),
    End(Result<MipResult, SolverError>),
}

pub(crate) fn solve(
    network: &Network,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Location, MethodError> {
    let model = Formulation::upper_level(network);
    model.describe(monitor);
    let stop = before_pricing(monitor.stop());
    // At the paper's sizes the open solvers find no point of this model by themselves.
    let mut design = design_without_safety_stock(network, settings, &stop)?;
    let mut options = mip_options(settings, &stop);
    options.start = design
        .as_ref()
        .map_or_else(Vec::new, |design| model.full_start(design));
    let news = solve_in_background(model.model().clone(), options);
    let record_bound = |bound| monitor.record("upper_level_bound", model.to_money(bound));
    // CBC serves one model at a time, so the bottom level would have to wait for it anyway.
    let may_leave = || settings.solver == Backend::Highs && stop.is_due();
    let status = loop {
        match news.recv_timeout(POLL) {
            Ok(News::Solution(values)) => {
                let objective = model.to_money(model.model().objective(&values));
                monitor.record("upper_level_objective", objective);
                design = Some(model.design(&values));
            }
            Ok(News::Bound(bound)) => record_bound(bound),
            Ok(News::End(result)) => {
                let result = result?;
                record_bound(result.bound);
                monitor.record("nodes", result.nodes);
                break result.status;
            }
            Err(RecvTimeoutError::Timeout) if may_leave() => break MipStatus::Stopped,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break MipStatus::Failed,
        }
    };
    Ok(Location {
        design,
        status,
        is_out_of_time: stop.is_due() || settings.node_limit.is_none(),
    })
}

/// A solver can overrun its deadline by a minute. On a thread of its own it can be left to notice
/// that by itself, while its best design is priced.
fn solve_in_background(model: Model, options: MipOptions) -> Receiver<News> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        // Sending fails only once nobody listens any more.
        let send = |news| drop(sender.send(news));
        let result = solve_mip(&model, &options, &mut |event| match event {
            MipEvent::Solution { values, .. } => send(News::Solution(values.to_vec())),
            MipEvent::Bound(bound) => send(News::Bound(bound)),
        });
        send(News::End(result));
    });
    receiver
}
