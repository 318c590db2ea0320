//! Row order, writing and reading back change nothing, and writing destroys nothing.

use std::fs;

use depotwise_instance::location::Site;
use depotwise_instance::{CustomerId, DcId, Instance, read, write};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use tempfile::TempDir;

use crate::support::{SMALL, Scratch, network, shipped, territory};

pub fn assert_round_trip(instance: &Instance) {
    let folder = TempDir::new().unwrap();
    write(instance, folder.path()).unwrap();
    let back = read(folder.path()).unwrap_or_else(|faults| panic!("{faults}"));
    assert!(back == *instance, "{:?} changed", instance.name());
}

#[test]
fn row_order_means_nothing_except_in_periods() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for name in SMALL {
        let scratch = Scratch::of(name);
        for file in scratch
            .tables()
            .iter()
            .filter(|&file| file != "periods.csv")
        {
            let text = scratch.text(file);
            let mut lines: Vec<_> = text.lines().collect();
            lines[1..].sort_by_cached_key(|_| random.next_u32());
            scratch.put(file, lines.join("\n"));
        }
        assert!(scratch.read() == shipped(name), "{name} changed");
    }
    let scratch = Scratch::of("micro-1");
    scratch.put(
        "periods.csv",
        "period,days\n2025-03,30\n2025-01,30\n2025-02,30\n",
    );
    assert_eq!(network(scratch.read()).periods[0].id, "2025-03");
}

#[test]
fn shipped_instances_read_back() {
    SMALL
        .iter()
        .for_each(|name| assert_round_trip(&shipped(name)));
}

#[test]
fn a_sparse_network_with_awkward_ids_reads_back() {
    let scratch = Scratch::of("micro-1");
    scratch.save_tables(|text| text.replace("DC-SP", "\"São, \"\"B\"\";\n</b>\""));
    scratch.put(
        "working_days.csv",
        "retailer,period,days\nMG-capital,2025-02,22\n",
    );
    scratch.put(
        "plant_capacity.csv",
        "plant,product,capacity\nPlant-SP,P001,\n",
    );
    scratch.put("demand.csv", "product,retailer,period,mean,variance\nP001,MG-capital,2025-02,1.125,0\nP001,SP-capital,2025-01,0,0\n");
    scratch.append("tariffs.csv", "Plant-GO,DC-GO,,1,1");
    scratch.append("instance.toml", "order_from = \"any-plant\"");
    let instance = scratch.read();
    assert_round_trip(&instance);
    let network = network(instance);
    assert_eq!(network.dcs[1].id, "São, \"B\";\n</b>");
    assert_eq!(network.retailers[0].working_days.raw, [30.0, 22.0, 30.0]);
    assert_eq!(
        network.retailers[0].demand[0].as_ref().unwrap().mean.raw,
        [0.0, 1.125, 0.0]
    );
    assert_eq!(
        network
            .retailers
            .iter()
            .filter(|retailer| retailer.demand[0].is_some())
            .count(),
        1
    );
    assert_eq!(
        (network.plants[0].capacity[0], network.plants[1].capacity[0]),
        (None, Some(f64::INFINITY))
    );
    assert_eq!(
        network.dcs[0].inbound[0].as_ref().unwrap().tariff.limit(),
        f64::INFINITY
    );
}

#[test]
fn a_customer_and_a_dc_may_be_one_place() {
    let scratch = Scratch::of("lead-time-60");
    scratch.put("customers.csv", "customer,demand\nA,1\nB,1\n");
    scratch.put("dcs.csv", "dc,fixed_cost\nA,1\n");
    scratch.put("lanes.csv", "from,to,cost\nA,A,0\nA,B,7\n");
    assert_round_trip(&scratch.read());
    let territory = territory(scratch.read());
    let lane = |customer| {
        territory.lane(
            Site::Dc(DcId::new(0)),
            Site::Customer(CustomerId::new(customer)),
        )
    };
    assert_eq!([lane(0), lane(1)], [Some(0.0), Some(7.0)]);
}

#[test]
fn the_fingerprint_follows_the_data_alone() {
    let scratch = Scratch::of("micro-1");
    scratch.replace("instance.toml", "micro-1", "renamed");
    scratch.replace("demand.csv", "3516.8", "3516.80");
    assert_eq!(
        scratch.read().fingerprint(),
        shipped("micro-1").fingerprint()
    );
    scratch.replace("demand.csv", "3516.80", "3516.800000001");
    assert_ne!(
        scratch.read().fingerprint(),
        shipped("micro-1").fingerprint()
    );
}

#[test]
fn writing_replaces_only_its_own_unedited_folder() {
    let parent = TempDir::new().unwrap();
    let out = parent.path().join("deep/out");
    write(&shipped("micro-1"), &out).unwrap();
    write(&shipped("routing-10"), &out).unwrap();
    assert_eq!(read(&out).unwrap(), shipped("routing-10"));
    assert!(!out.join("demand.csv").exists());
    assert_eq!(fs::read_dir(out.parent().unwrap()).unwrap().count(), 1);

    for file in ["notes.txt", "dcs.csv", "instance.toml"] {
        let out = parent.path().join(file);
        write(&shipped("micro-1"), &out).unwrap();
        let edited = fs::read_to_string(out.join(file)).unwrap_or_default() + "# mine\n";
        fs::write(out.join(file), &edited).unwrap();
        assert!(write(&shipped("micro-2"), &out).unwrap_err().is_refusal());
        assert_eq!(fs::read_to_string(out.join(file)).unwrap(), edited);
    }
}

#[test]
fn writing_leaves_a_users_instance_and_files_alone() {
    let scratch = Scratch::of("micro-1");
    for path in ["", "demand.csv", "demand.csv/inside"] {
        assert!(
            write(&shipped("micro-2"), &scratch.path().join(path))
                .unwrap_err()
                .is_refusal()
        );
    }
    assert_eq!(scratch.read(), shipped("micro-1"));
}
