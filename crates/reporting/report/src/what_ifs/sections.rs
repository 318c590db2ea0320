//! The tables and pictures of the page, most with a row for each plan.

use std::collections::HashMap;

use instance::{counted, listed};
use plan::Sense;
use plan::description::Tier;

use super::{Named, WhatIfs};
use crate::distances::Distances;
use crate::graph::{Graph, Role};
use crate::html::{escape, legend, paragraph};
use crate::page::bars::{Bar, Layout};
use crate::table::{Style, amount, percent};
use crate::units::{round_distance, titled};
use crate::verdict::{self, gap_in_percent};
use crate::{costs, map, page, palette};

/// A title, and a cell for each plan that has one.
type Column = (String, Vec<Option<String>>);

impl WhatIfs {
    pub(super) fn overview(&self) -> String {
        let (money, baseline) = (self.money(), &self.plans[0]);
        let gain = if baseline.report.sense == Sense::Minimize {
            "Saving"
        } else {
            "Gain"
        };
        let distances = self.plans.iter().filter_map(|it| it.report.mean_distance());
        let distance = Style::for_distance(distances.fold(0.0, f64::max));
        let description = &baseline.report.graph.description;
        let is_other = |plan: &Named| !std::ptr::eq(plan, baseline);
        let mut columns = vec![
            self.column(
                titled(verdict::objective_name(&baseline.report), money.currency),
                |it| Some(money.style.show(it.price.objective)),
            ),
            self.column(titled(gain, money.currency), |it| {
                Some(if is_other(it) {
                    money.style.show(self.saving(it))
                } else {
                    "baseline".to_owned()
                })
            }),
            self.column(format!("{gain} (%)"), |it| {
                let sign = if self.saving(it) < 0.0 { "-" } else { "" };
                Some(format!(
                    "{sign}{}",
                    self.share(self.saving(it)).filter(|_| is_other(it))?
                ))
            }),
            self.column("DCs open".to_owned(), |it| {
                let graph = &it.report.graph;
                let has_dcs = graph
                    .description
                    .sites
                    .iter()
                    .any(|site| site.tier == Tier::Dc);
                has_dcs.then(|| graph.count(Role::OpenDc).to_string())
            }),
            self.column(titled("Mean distance", description.distance_unit()), |it| {
                Some(distance.show(it.report.mean_distance()?))
            }),
        ];
        for &(name, _) in &description.totals {
            columns.push(self.column(name.to_owned(), |it| {
                let mut totals = it.report.graph.description.totals.iter();
                totals
                    .find(|total| total.0 == name)
                    .map(|total| amount(total.1))
            }));
        }
        columns.push(self.column("Proven gap".to_owned(), |it| {
            verdict::proof(&it.report)?.1.map(gap_in_percent)
        }));
        columns.push(self.column("Verified gap".to_owned(), |it| {
            it.report.verified_gap().map(gap_in_percent)
        }));
        self.table(columns)
    }

    pub(super) fn maps(&self) -> String {
        let plans: Vec<_> = self
            .plans
            .iter()
            .map(|it| (&*it.name, &it.report.graph))
            .collect();
        let Some((pictures, note)) = map::small_maps(&plans) else {
            return String::new();
        };
        let figures = self.plans.iter().zip(pictures).map(|(plan, picture)| {
            let cost = escape(&self.money().show(plan.price.objective));
            format!(
                "<figure><figcaption>{} <small>{cost}</small></figcaption>{picture}</figure>\n",
                escape(&plan.name)
            )
        });
        let note = format!(
            "{note} Against {}, a ring marks a site that opens, and a cross one that closes.",
            self.plans[0].name
        );
        format!(
            "<div class='charts'>{}</div>{}",
            figures.collect::<String>(),
            paragraph("note", &note)
        )
    }

    pub(super) fn costs(&self) -> String {
        let (description, style) = (&self.plans[0].report.graph.description, self.money().style);
        let mut keys = Vec::new();
        for (key, cost) in self.plans.iter().flat_map(|it| it.report.components()) {
            keys.extend((cost != 0.0 && !keys.contains(&key)).then_some(key));
        }
        let cost = |plan: &Named, key| {
            let mut components = plan.report.components().into_iter();
            components.find(|it| it.0 == key).map_or(0.0, |it| it.1)
        };
        let bar = |plan: &Named| Bar {
            name: plan.name.clone(),
            parts: (0..)
                .zip(&keys)
                .map(|(at, &key)| (palette::colour(at), cost(plan, key)))
                .collect(),
            figures: vec![style.show(plan.price.costs.iter().map(|it| it.1).sum())],
        };
        let names: Vec<_> = keys
            .iter()
            .map(|key| costs::name(description, key))
            .collect();
        let columns = keys.iter().zip(&names).map(|(&key, name)| {
            self.column(name.clone(), |plan| {
                let change = style.rounded(cost(plan, key) - cost(&self.plans[0], key));
                let sign = if change > 0.0 { "+" } else { "" };
                let change = (change != 0.0).then(|| format!("\n{sign}{}", style.show(change)));
                Some(style.show(cost(plan, key)) + &change.unwrap_or_default())
            })
        });
        let note = format!(
            "{} Small figures are the change from {}.",
            costs::note(description),
            self.plans[0].name
        );
        paragraph("note", &note)
            + &Layout::default().table(&self.plans.iter().map(bar).collect::<Vec<_>>())
            + &legend(names.iter().map(String::as_str).enumerate())
            + &self.table(columns.collect())
    }

    pub(super) fn payback(&self) -> String {
        let Some((periods, rate)) = self.horizon() else {
            return String::new();
        };
        let (money, baseline) = (self.money(), &self.plans[0]);
        let returns = |plan: &Named| self.returns(plan).filter(|_| !std::ptr::eq(plan, baseline));
        let sum = |title: &str, sum: fn(super::payback::Returns) -> f64| {
            self.column(titled(title, money.currency), |it| {
                Some(money.style.show(sum(returns(it)?)))
            })
        };
        let columns = vec![
            sum("Net present value", |it| it.net_present_value),
            self.column("Payback (periods)".to_owned(), |it| {
                Some(match returns(it)?.payback {
                    None => "never".to_owned(),
                    Some(0.0) => "at once".to_owned(),
                    Some(periods) => Style::Decimals(1).show(periods),
                })
            }),
            sum("More one-off costs", |it| it.investment),
            sum("Saving in a period", |it| it.saving),
        ];
        let mut note = format!(
            "Against {}, over {}, at a discount rate of {} a period. One-off costs are those of opening and closing sites, and payback is not discounted.",
            baseline.name,
            counted(periods, "period"),
            percent(rate)
        );
        match self.own_periods() {
            1 => {
                note += " A period is the span of the instance's demand, which is taken to repeat."
            }
            own if own < periods => note += " The instance's last period is taken to repeat.",
            _ => {}
        }
        paragraph("note", &note) + &self.table(columns)
    }

    pub(super) fn service(&self) -> String {
        let baseline = &self.plans[0].report.graph;
        let distances = |plan: &Named| Distances::of(&plan.report.graph);
        let limits = distances(&self.plans[0]).map(|it| it.band_limits());
        let band = |limit| {
            let title = format!("Within {}", round_distance(&baseline.description, limit));
            self.column(title, |it| {
                Some(Style::Percent.show(distances(it)?.share_within(limit)))
            })
        };
        let met = self.column("Demand met".to_owned(), |it| {
            let sites = || it.report.graph.description.sites.iter();
            let unmet =
                sites().map(|it| it.unmet).sum::<f64>() / sites().map(|it| it.demand).sum::<f64>();
            unmet.is_finite().then(|| Style::Percent.show(1.0 - unmet))
        });
        let mut columns = vec![met];
        columns.extend(limits.iter().flatten().copied().map(band));
        columns.push(self.column(
            titled("Longest", baseline.description.distance_unit()),
            |it| {
                let (longest, _) = distances(it)?.longest()?;
                Some(Style::for_distance(longest).show(longest))
            },
        ));
        let note = limits.map(|_| {
            format!(
                "The share of the delivered {} within each distance of the site that serves it.",
                baseline.measure()
            )
        });
        paragraph("note", &note.unwrap_or_default()) + &self.table(columns)
    }

    /// The sites that open most often come first. A plant that all plans use is left out.
    pub(super) fn sites(&self) -> String {
        let levels = |graph: &'_ Graph| -> HashMap<(Tier, String), Option<String>> {
            let open = graph.sites_where(Role::is_open).map(|it| graph.site(it));
            open.map(|it| ((it.tier, it.id.clone()), it.level.clone()))
                .collect()
        };
        let open: Vec<_> = self
            .plans
            .iter()
            .map(|it| levels(&it.report.graph))
            .collect();
        let openings = |site| open.iter().filter(|it| it.contains_key(site)).count();
        let mut sites: Vec<_> = open.iter().flat_map(HashMap::keys).collect();
        sites.retain(|site| site.0 == Tier::Dc || openings(site) < open.len());
        sites.sort_by_cached_key(|&it| (std::cmp::Reverse((it.0, openings(it))), it));
        sites.dedup();
        let rows = sites.iter().map(|&site| {
            let cells = open.iter().map(|it| match it.get(site) {
                Some(level) => format!("<td>●{}</td>", small(level.as_deref())),
                None => "<td></td>".to_owned(),
            });
            let tier = if site.0 == Tier::Dc { "" } else { " (plant)" };
            let (id, cells) = (escape(&site.1), cells.collect::<String>());
            format!("<tr><th scope='row' class='text'>{id}{tier}</th>{cells}</tr>\n")
        });
        let heads = self
            .plans
            .iter()
            .map(|it| format!("<th>{}</th>", escape(&it.name)));
        match rows.collect::<String>() {
            none if none.is_empty() => none,
            rows => format!(
                "<div class='scroll'><table class='counts matrix'><thead><tr><th class='text'>Site</th>{}</tr></thead>\
                 <tbody>{rows}</tbody></table></div>\n",
                heads.collect::<String>()
            ),
        }
    }

    pub(super) fn rules(&self) -> String {
        let rules = |plan: &Named| {
            let mut rules = verdict::rules(&plan.report);
            rules.extend(
                (plan.fingerprint != self.plans[0].fingerprint).then(|| "other data".to_owned()),
            );
            match rules.len() {
                0 if plan.report.origin.record().is_none() => "no run stands behind it".to_owned(),
                0 => "no rules".to_owned(),
                1..=6 => rules.join("; "),
                _ => listed(&rules),
            }
        };
        page::about(self.plans.iter().map(|it| (&*it.name, rules(it))).collect())
    }

    fn column(&self, title: String, cell: impl Fn(&Named) -> Option<String>) -> Column {
        (title, self.plans.iter().map(cell).collect())
    }

    /// A cell's second line is in small type.
    fn table(&self, mut columns: Vec<Column>) -> String {
        columns.retain(|(_, cells)| cells.iter().any(Option::is_some));
        let heads = columns
            .iter()
            .map(|it| format!("<th>{}</th>", escape(&it.0)));
        let is_shown = |row: &usize| columns.iter().any(|it| it.1[*row].is_some());
        let rows = (0..self.plans.len()).filter(is_shown).map(|row| {
            let cells = columns.iter().map(|(_, cells)| {
                let mut lines = cells[row].as_deref().unwrap_or_default().lines();
                format!(
                    "<td>{}{}</td>",
                    escape(lines.next().unwrap_or_default()),
                    small(lines.next())
                )
            });
            let plan = &self.plans[row];
            let is_best = self.best().is_some_and(|best| std::ptr::eq(best, plan));
            format!(
                "<tr class='{}'><th scope='row' class='text'>{}</th>{}</tr>\n",
                if is_best { "best" } else { "" },
                escape(&plan.name),
                cells.collect::<String>()
            )
        });
        format!(
            "<div class='scroll'><table class='counts plans'><thead><tr><th class='text'>Plan</th>{}</tr></thead>\
             <tbody>{}</tbody></table></div>\n",
            heads.collect::<String>(),
            rows.collect::<String>()
        )
    }
}

fn small(text: Option<&str>) -> String {
    text.map_or_else(String::new, |text| {
        format!("<small>{}</small>", escape(text))
    })
}
