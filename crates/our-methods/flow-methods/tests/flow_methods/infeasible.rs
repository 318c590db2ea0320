use flow::Network;
use model::{Diagnosis, Model};
use plan::Problem;
use solver::Stop;

use crate::samples::{Sample, read};
use crate::{Flow, METHODS, optimum};

fn diagnosis(network: &Network) -> Diagnosis {
    let mut last = None;
    Flow::diagnose(
        network,
        &Default::default(),
        &Stop::default(),
        &mut |found| last = Some(found),
    )
    .unwrap();
    last.expect("a search without a deadline ends with a finding")
}

#[test]
fn the_least_raise_is_the_smallest_share_of_a_limit() {
    let network = read(&[
        ("instance.toml", "format = 1\nmodel = 'flow'"),
        ("plants.csv", "plant\nMill"),
        ("dcs.csv", "dc,capacity\nSmall,20\nLarge,500"),
        ("customers.csv", "customer\nTown"),
        ("demand.csv", "customer,quantity\nTown,100"),
        (
            "lanes.csv",
            "from,to,mode,rate,capacity\nMill,Small,,1,\nMill,Large,rail,1,50\nSmall,Town,,1,\nLarge,Town,,1,",
        ),
    ]);
    assert_eq!(network.obstacle(), None);
    assert_eq!(
        METHODS.map(|method| optimum(method, &network, "short")),
        [f64::INFINITY; 2]
    );
    let found = diagnosis(&network);
    assert!(
        found.words.contains(
            "the lane from Mill to Large by rail is short by a weight of 30: it takes 50"
        ),
        "{}",
        found.words
    );
    let relaxation = found.relaxation.unwrap();
    assert!(relaxation.least && relaxation.raises.len() == 1);
}

#[test]
fn every_infeasible_sample_gets_a_least_raise_or_a_proof_that_none_helps() {
    let squeezed: flow::Variation = toml::from_str("capacity = 0.3").unwrap();
    let mut raised = 0;
    for seed in 0..15 {
        let network = squeezed.apply(&Sample::tiny(seed).network()).unwrap();
        if optimum(METHODS[0], &network, &format!("seed {seed}")).is_infinite() {
            match diagnosis(&network).relaxation {
                Some(relaxation) => raised += usize::from(relaxation.least),
                None => assert!(
                    network.obstacle().is_some() || network.rules.counts_dcs(),
                    "seed {seed}"
                ),
            }
        }
    }
    assert!(raised >= 5, "{raised}");
}
