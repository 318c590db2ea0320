//! Each kind of what-if rule is a violation where a plan breaks it.

use depotwise_plan::{Plan, evaluate};
use instance::{Instance, Pin, WhatIf};

use crate::support::solved;

/// For each DC its id and whether it is open, and the first buyer with its DC's position.
fn decisions(instance: &Instance, plan: &Plan) -> (Vec<(String, bool)>, String, usize) {
    match (instance, plan) {
        (Instance::MultiEchelon(network), Plan::MultiEchelon(plan)) => {
            let dcs = network.dcs.iter().zip(&plan.design.levels);
            let first = format!("{}:{}", network.retailers[0].id, network.products[0].id);
            (
                dcs.map(|(dc, level)| (dc.id.clone(), level.is_some()))
                    .collect(),
                first,
                plan.design.assignment[0][0].unwrap().index(),
            )
        }
        (Instance::Location(territory), Plan::Location(plan)) => {
            let dcs = territory.dcs.iter().zip(&plan.open);
            (
                dcs.map(|(dc, &open)| (dc.id.clone(), open)).collect(),
                territory.customers[0].id.clone(),
                plan.assignment[0].unwrap().index(),
            )
        }
        _ => unreachable!(),
    }
}

#[test]
fn a_broken_rule_is_a_violation_and_a_kept_one_changes_nothing() {
    for name in ["small-3", "routing-10", "lead-time-60"] {
        let (instance, plan) = solved(name);
        let (dcs, buyer, serving) = decisions(&instance, &plan);
        let [open, closed] = [true, false].map(|wanted| {
            let dcs = dcs.iter().filter(|dc| dc.1 == wanted);
            dcs.map(|dc| dc.0.clone()).collect::<Vec<_>>()
        });
        let pin = |dc: &str| vec![Pin::Text(format!("{buyer}={dc}"))];
        let judge = |rules| evaluate(&instance.clone().with_rules(&rules).unwrap(), &plan);
        let kept = WhatIf {
            open: open.clone(),
            close: closed.clone(),
            min_dcs: Some(open.len()),
            max_dcs: Some(open.len()),
            pin: pin(&dcs[serving].0),
            ..WhatIf::default()
        };
        assert_eq!(judge(kept), evaluate(&instance, &plan));
        let none = WhatIf::default;
        for (rules, constraint) in [
            (
                WhatIf {
                    open: closed[..1].to_vec(),
                    ..none()
                },
                "rule_open",
            ),
            (
                WhatIf {
                    close: open[..1].to_vec(),
                    ..none()
                },
                "rule_close",
            ),
            (
                WhatIf {
                    min_dcs: Some(open.len() + 1),
                    ..none()
                },
                "rule_min_dcs",
            ),
            (
                WhatIf {
                    max_dcs: Some(open.len() - 1),
                    ..none()
                },
                "rule_max_dcs",
            ),
            (
                WhatIf {
                    pin: pin(&closed[0]),
                    ..none()
                },
                "rule_pin",
            ),
        ] {
            let broken = judge(rules).violations;
            let broken: Vec<_> = broken
                .iter()
                .map(|violation| violation.constraint)
                .collect();
            assert_eq!(broken, [constraint], "{name}");
        }
    }
}
