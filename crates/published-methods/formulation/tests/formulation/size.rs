use depotwise_formulation::Size;
use instance::{Instance, Recipe};

#[test]
fn the_six_sizes_are_those_of_table_3() {
    let table = [
        ("s1", 14_049, 11_160, 26_553),
        ("s2", 23_949, 15_120, 42_657),
        ("m1", 28_689, 16_920, 52_327),
        ("m2", 33_429, 18_720, 61_997),
        ("l1", 45_279, 23_220, 86_172),
        ("l2", 57_129, 27_720, 110_347),
    ];
    for (name, binaries, continuous, rows) in table {
        let recipe = Recipe {
            size: Some(name.parse().unwrap()),
            ..Recipe::default()
        };
        let Instance::MultiEchelon(network) = instance::generate(&recipe).unwrap() else {
            panic!("the default family is multi-echelon");
        };
        let expected = Size {
            binaries,
            continuous,
            rows,
        };
        assert_eq!(Size::as_printed(&network), expected, "{name}");
    }
}
