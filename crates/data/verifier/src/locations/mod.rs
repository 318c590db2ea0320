//! Facility location's bound at a set of prices.
//!
//! Each customer pays its price. Each site is credited with the most that it could earn from whole
//! customers who pay more than they cost it. No plan costs less than the prices, plus the cheapest
//! design at those credits.
//!
//! `data` has the costs, `pairs` finds who may still go where, and `knapsack` the credits.

mod data;
mod knapsack;
mod pairs;

use std::cell::OnceCell;

use certificate::{Certificate, Part, Row, Step};
use instance::location::{Model, Territory};

use crate::design::{self, Quota};
use crate::plans::Plans;
use crate::proof::{self, Proof, Relaxation};
use crate::rounding::{High, Low};
use crate::{Refusal, index};
use data::{Data, NEAR_WHOLE};
use knapsack::{Sale, most_earned};
use pairs::Pairs;

/// No plan that keeps the territory's limits and rules costs less than the result.
pub fn verify_facility_location(
    territory: &Territory,
    certificate: &Certificate,
) -> Result<f64, Refusal> {
    if territory.model != Model::FacilityLocation {
        return Err(Refusal::OtherModel);
    }
    proof::verify(certificate, "facility-location", |proof, claim| {
        let highest = highest_prices(proof, &certificate.steps, territory.customers.len())?;
        let data = Data::new(territory, highest.as_deref());
        let enough = match data.has_whole_costs {
            true => claim.min(Low((claim.0.ceil() - 1.0) * (1.0 + 1e-12) + 1e-9)),
            false => claim,
        };
        let plans = data.all_plans(territory);
        let floor = data.bound(&data.price(&plans, &[])?, &plans, enough);
        let bound = floor.max(proof.bound(&data, Part::WHOLE, &plans, enough)?);
        let whole = Low(bound.times(1.0 - 2.0 * NEAR_WHOLE).0.ceil()).times(1.0 - NEAR_WHOLE);
        Ok(match data.has_whole_costs {
            true => bound.max(whole),
            false => bound,
        })
    })
}

/// By customer. A pair that costs more is never needed, unless the proof decides on pairs.
fn highest_prices(
    proof: &Proof,
    steps: &[Step],
    customers: usize,
) -> Result<Option<Vec<f64>>, Refusal> {
    if steps.iter().any(|step| matches!(step, Step::Assignments)) {
        return Ok(None);
    }
    let mut highest = vec![0.0_f64; customers];
    for step in steps {
        if let Step::Bound { prices, .. } = step {
            let prices = by_customer(&proof.resolve(prices)?, customers)?;
            (highest.iter_mut().zip(prices)).for_each(|(most, price)| *most = most.max(price));
        }
    }
    Ok(Some(highest))
}

fn by_customer(prices: &[(Row, f64)], customers: usize) -> Result<Vec<f64>, Refusal> {
    let mut sums = vec![0.0; customers];
    for &(row, price) in prices {
        let Row::Demand { stage: 0, demand } = row else {
            return Err(Refusal::Damaged("a price is not a customer's"));
        };
        sums[index(demand, customers, "customer")?] += price;
    }
    Ok(sums)
}

/// The sites' states are `2 × site` for closed, and the next for open.
struct Priced {
    /// By customer: as the certificate has them, and as they were taken.
    stated: Vec<f64>,
    paid: Vec<f64>,
    pairs: Pairs,
    /// By site.
    sales: Vec<Vec<Sale>>,
    /// What depends on no site's state, and what each state adds to that.
    income: Low,
    values: Vec<Low>,
    /// Those of the plans that it was worked out for, and how many states those allow.
    designs: Designs,
    allowed: usize,
    /// By state, once it has been asked for: a bound on those designs that have it.
    bounds: Vec<OnceCell<Low>>,
}

/// The choices of sites in some plans.
struct Designs {
    sites: Plans<'static>,
    quotas: Vec<Quota>,
}

impl Data {
    fn at(&self, plans: &Plans, stated: Vec<f64>) -> Priced {
        let pairs = Pairs::left_in(plans, self, &stated);
        let (mut income, mut paid) = (pairs.settled_cost, stated.clone());
        let mut sales = vec![Vec::new(); self.sites.len()];
        for (customer, price) in paid.iter_mut().enumerate() {
            let Some((offers, most)) = pairs.of(customer) else {
                continue;
            };
            // Any price up to `most` is safe, and none below the cheapest offer is better.
            let cheapest = offers.first().map_or(most, |it| it.cost.0);
            *price = price.max(cheapest).min(most);
            income += Low(*price);
            for offer in offers.iter().take_while(|it| it.cost.0 < *price) {
                let (gain, load) = (High(*price) - offer.cost, self.customers[customer].load);
                sales[offer.site].push(Sale::new(customer, gain, load));
            }
        }
        let mut values = Vec::new();
        for (site, sales) in sales.iter_mut().enumerate() {
            let earned = most_earned(sales, pairs.rooms[site]);
            values.extend([Low::ZERO, self.sites[site].fixed_cost - earned]);
        }
        Priced {
            stated,
            paid,
            sales,
            income,
            bounds: vec![OnceCell::new(); values.len()],
            values,
            designs: self.designs(plans, &pairs),
            allowed: plans.allowed_count(),
            pairs,
        }
    }

    fn designs(&self, plans: &Plans, pairs: &Pairs) -> Designs {
        let count = self.sites.len();
        let options = |site| {
            [
                plans.may_close(site) && !pairs.is_used[site],
                plans.allows(site, 1),
            ]
        };
        let is_of_sites = |quota: &Quota| quota.members.iter().all(|&it| it < count);
        let quotas = Quota::decided(plans).filter(is_of_sites);
        Designs {
            sites: Plans::new((0..count).map(options)),
            quotas: quotas.chain([self.quota.clone()]).collect(),
        }
    }

    fn cheapest(&self, priced: &Priced, sites: &Plans, quotas: &[Quota], enough: Low) -> Low {
        if priced.income == Low::INFINITE {
            return Low::INFINITE;
        }
        // A little more than is missing, so that rounding does not leave the sum short.
        let missing = enough.0 - priced.income.0;
        let missing = Low(missing + 1e-12 * (missing.abs() + enough.0.abs()));
        let (quotas, covers) = (quotas.iter().cloned(), self.cover.as_slice());
        priced.income + design::cheapest(&priced.values, sites, quotas, covers, missing)
    }

    fn with_state(&self, priced: &Priced, site: usize, option: usize, enough: Low) -> Low {
        *priced.bounds[2 * site + option].get_or_init(|| {
            let mut sites = priced.designs.sites.clone();
            sites.keep(site, |it| it == option);
            self.cheapest(priced, &sites, &priced.designs.quotas, enough)
        })
    }

    /// On the plans in which this site serves this customer. `None` unless that pair is undecided.
    fn with_pair(&self, priced: &Priced, customer: usize, site: usize, enough: Low) -> Option<Low> {
        let offer = (priced.pairs.of(customer)?.0.iter()).find(|it| it.site == site)?;
        let net = offer.cost - High(priced.paid[customer]);
        let opened = self.with_state(priced, site, 1, enough);
        if opened + net >= enough || opened >= enough {
            return Some(opened.max(opened + net));
        }
        // The site's value as it stood gives way to that with less room.
        let mut others = priced.sales[site].clone();
        others.retain(|sale| sale.customer != customer);
        let room = priced.pairs.rooms[site] - Low(self.customers[customer].load);
        let value = self.sites[site].fixed_cost + net - most_earned(&mut others, room);
        Some(opened - High(priced.values[2 * site + 1].0) + value)
    }
}

impl Relaxation for Data {
    type Priced = Priced;

    fn price(&self, plans: &Plans, prices: &[(Row, f64)]) -> Result<Priced, Refusal> {
        Ok(self.at(plans, by_customer(prices, self.customers.len())?))
    }

    /// Where that is not enough and the plans are fewer now, the same prices are applied anew.
    fn bound(&self, priced: &Priced, plans: &Plans, enough: Low) -> Low {
        let by = |priced: &Priced| {
            let Designs { sites, quotas } = self.designs(plans, &priced.pairs);
            self.cheapest(priced, &sites, &quotas, enough)
        };
        let bound = by(priced);
        match bound < enough && plans.allowed_count() < priced.allowed {
            true => bound.max(by(&self.at(plans, priced.stated.clone()))),
            false => bound,
        }
    }

    fn bound_with(
        &self,
        priced: &Priced,
        plans: &Plans,
        (resource, option): (usize, usize),
        enough: Low,
    ) -> Low {
        let quick = match resource.checked_sub(self.sites.len()) {
            None => Some(self.with_state(priced, resource, option, enough)),
            Some(customer) => (option.checked_sub(1))
                .and_then(|site| self.with_pair(priced, customer, site, enough)),
        };
        quick.filter(|&it| it >= enough).unwrap_or_else(|| {
            let mut plans = plans.clone();
            plans.keep(resource, |it| it == option);
            let bound = self.bound(priced, &plans, enough);
            quick.map_or(bound, |it| it.max(bound))
        })
    }
}
