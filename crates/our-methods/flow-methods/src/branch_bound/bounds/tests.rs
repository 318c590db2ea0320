use flow::Recipe;
use lagrangian::{Dual, Effort, Pool};
use solver::Stop;

use super::{Structure, TollRelaxation};
use crate::branch_bound::problem::FlowProblem;

/// The prices that an ascent reaches without tolls have one bound, however the offers are held and
/// however many threads work it out.
#[test]
fn a_bound_follows_from_its_prices_alone() {
    for sourcing in ["split", "per-product", "per-customer"] {
        let keys =
            format!("hubs = 3\ndcs = 12\ncustomers = 150\nproducts = 5\nsourcing = \"{sourcing}\"");
        let network = toml::from_str::<Recipe>(&keys)
            .unwrap()
            .generate(1)
            .unwrap();
        let pools = [Pool::default(), Pool::new(3)];
        let structures = [(usize::MAX, &pools[0]), (1, &pools[1])].map(|(kept, pool)| {
            (
                Structure::new(FlowProblem::keeping(kept, &network, pool)),
                pool,
            )
        });
        let [mut whole, mut sparse] = structures.each_ref().map(|(structure, pool)| {
            Dual::new(
                TollRelaxation::new(structure, pool, None),
                &structure.problem.resources,
            )
        });
        let mut prices = Vec::new();
        for _ in 0..4 {
            let effort = Effort::new(0.5, 15, 0.0, 1);
            let bounded = whole.ascend(&prices, 3e7, effort, &Stop::default());
            let again = sparse.evaluate(&bounded.prices);
            assert!(
                (again - bounded.bound).abs() <= 1e-5 * again.abs(),
                "{sourcing}: {again} and {}",
                bounded.bound
            );
            prices = bounded.prices;
        }
        assert!(whole.evaluate(&prices) > 0.0);
    }
}
