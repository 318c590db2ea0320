//! A certificate, through its parser and the verifier of each model.

#![no_main]

use std::sync::LazyLock;

use certificate::{Certificate, Charged, Decision, Log, Part, Row, Step, Tolled};
use depotwise_fuzz::{choose, scratch, seed};
use flow::{Network, Recipe, Sourcing};
use instance::location::Territory;
use instance::{Format, ImportOptions, Instance};

/// No DC has room for all three customers.
const HOLMBERG: &str = "2 3\n10 7\n10 8\n4 5 6\n11 12 13\n21 23 25\n";
/// The first DC takes the first and the last customer.
const OPTIMUM: f64 = 7.0 + 8.0 + 11.0 + 23.0 + 13.0;

enum Subject {
    Location(Territory),
    Flow(Box<Network>),
}

static SUBJECTS: LazyLock<[Subject; 4]> = LazyLock::new(|| {
    let path = scratch("holmberg");
    std::fs::write(&path, HOLMBERG).unwrap();
    let options = ImportOptions {
        model: None,
        seed: 1,
    };
    let Ok(Instance::Location(territory)) = instance::import(Format::Holmberg, &path, &options)
    else {
        panic!("the file is sound");
    };
    [
        Subject::Location(territory),
        network(|it| it.hubs = 1),
        network(|it| it.sourcing = Sourcing::PerCustomer),
        network(|it| (it.periods, it.scenarios) = (2, 2)),
    ]
});

fn network(change: fn(&mut Recipe)) -> Subject {
    let mut recipe = Recipe::default();
    (recipe.plants, recipe.dcs, recipe.customers) = (1, 2, 2);
    (recipe.products, recipe.levels) = (2, 2);
    change(&mut recipe);
    Subject::Flow(Box::new(recipe.generate(1).unwrap()))
}

/// It is no good proof, but has every kind of step that the model knows.
fn sound(subject: &Subject) -> Vec<u8> {
    let (log, stage, site, product) = (Log::default(), 0, 1, 0);
    let mut rows = Vec::from([0, 1].map(|demand| Row::Demand { stage, demand }));
    let mut decisions = vec![
        Decision::Options {
            resource: 2,
            options: vec![1],
        },
        Decision::Count {
            resources: vec![0, 1],
            most: 1,
        },
    ];
    let model = match subject {
        Subject::Location(_) => {
            log.add(&Step::Assignments);
            "facility-location"
        }
        Subject::Flow(_) => {
            log.add(&Step::Group(vec![(0, 0), (0, 1)]));
            log.add(&Step::Cover {
                period: 0,
                sites: vec![1, 2],
            });
            let block = log.add(&Step::Start);
            log.add(&Step::Blocks {
                part: Part::WHOLE,
                proofs: vec![(0, block)],
            });
            let lots = log.add(&Step::Lots {
                part: block,
                lot: 1.0,
            });
            log.bound(
                lots,
                [
                    (Row::Lot((0, 1)), 1.0),
                    (
                        Row::Load {
                            stage,
                            of: Charged::Line { site, product },
                        },
                        1.0,
                    ),
                ],
            );
            rows.extend([
                Row::Transit { stage, site },
                Row::Throughput { stage, site },
                Row::Storage { stage, site },
                Row::Sent {
                    stage,
                    site,
                    product,
                },
                Row::Variance {
                    stage,
                    site,
                    product,
                },
                Row::Link {
                    stage,
                    from: 0,
                    to: 1,
                    payee: 0,
                },
                Row::OpenDcs { period: 0 },
                Row::Toll {
                    stage,
                    group: 0,
                    product,
                    at: Tolled::Site(0),
                },
            ]);
            decisions.extend([
                Decision::Source {
                    stage,
                    demand: 0,
                    site,
                },
                Decision::Variance {
                    stage,
                    site,
                    product,
                    most: 9.0,
                },
            ]);
            flow::MODEL
        }
    };
    let mut part = Part::WHOLE;
    for decision in decisions {
        let priced = log.bound(part, rows.iter().map(|&row| (row, 20.5)));
        log.drop_states(priced, vec![(1, 0), (2, 2)]);
        part = log.split(priced, decision)[1];
    }
    log.to_bytes(model, f64::INFINITY)
}

fn seed_corpus() {
    let files: Vec<_> = SUBJECTS.iter().map(sound).collect();
    seed(files.iter().map(Vec::as_slice));
}

libfuzzer_sys::fuzz_target!(init: seed_corpus(), |input: &[u8]| {
    if let Some((subject, bytes)) = choose(&*SUBJECTS, input)
        && let Ok(certificate) = Certificate::read(bytes)
    {
        let (outcome, most) = match subject {
            Subject::Location(it) => (verifier::verify_facility_location(it, &certificate), OPTIMUM),
            Subject::Flow(it) => (verifier::verify_flow(it, &certificate), f64::MAX),
        };
        // Each of them has a plan, so no bound is infinite.
        if let Ok(bound) = outcome {
            assert!(bound <= most && bound <= certificate.claim, "{bound}");
        }
    }
});
