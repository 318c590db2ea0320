//! A row for each number of DCs, and which sites open at each.

use instance::counted;
use plan::Sense;
use plan::description::SiteId;
use plan::record;

use super::{Count, Sweep};
use crate::costs;
use crate::graph::{Graph, Role};
use crate::html::{escape, paragraph};
use crate::table::{Style, capitalised, percent};
use crate::units::titled;
use crate::verdict::{self, gap_in_percent};

/// A title, and a cell for each count that has one.
type Column = (String, Vec<Option<String>>);

impl Sweep<'_> {
    pub(super) fn results(&self) -> String {
        let (money, best) = (self.money(), self.best().map(|(_, report, _)| report));
        let sum = |sum: f64| money.style.show(sum);
        let objective = titled(best.map_or("Plan", verdict::objective_name), money.currency);
        let sign = if self.sense == Sense::Minimize {
            "+"
        } else {
            "−"
        };
        let mut columns = vec![
            self.column(objective, |it| {
                it.objective().map(sum).or(it.lack().map(str::to_owned))
            }),
            self.column("Against the best".to_owned(), |it| {
                let excess = percent(self.excess(it.objective()?)?.max(0.0));
                Some(if self.best_count() == Some(it.dcs) {
                    "best".to_owned()
                } else {
                    format!("{sign}{excess}")
                })
            }),
        ];
        if let Some(baseline) = best.and_then(|report| report.baseline.as_ref()) {
            let title = format!("{} against {}", baseline.gain_name(), baseline.name);
            let before = baseline.comparison.objective.a;
            columns.push(self.column(titled(&title, money.currency), |it| {
                Some(sum(self.sense.orient(before - it.objective()?)))
            }));
        }
        let distances = self.counts.iter().filter_map(Count::mean_distance);
        let style = Style::for_distance(distances.fold(0.0, f64::max));
        let distance = titled("Mean distance", self.sites.description.distance_unit());
        columns.extend([
            self.column(titled("Proven bound", money.currency), |it| {
                it.bound().map(sum)
            }),
            self.column("Gap".to_owned(), |it| {
                record::gap(it.objective()?, it.bound()?).map(gap_in_percent)
            }),
            self.column(titled("Verified bound", money.currency), |it| {
                self.verified_bound(it.dcs).map(sum)
            }),
            self.column(distance, |it| Some(style.show(it.mean_distance()?))),
        ]);
        self.table(columns) + &self.reasons()
    }

    pub(super) fn costs(&self) -> String {
        let (description, style) = (&self.sites.description, self.money().style);
        let columns = self.components().into_iter().map(|key| {
            self.column(costs::name(description, key), |it| {
                Some(style.show(it.cost(key)?))
            })
        });
        match columns.collect::<Vec<_>>() {
            few if few.len() < 2 => String::new(),
            columns => paragraph("note", &costs::note(description)) + &self.table(columns),
        }
    }

    /// The sites that open most often come first.
    pub(super) fn open_sites(&self) -> String {
        let Some((best, report, _)) = self.best() else {
            return String::new();
        };
        let baseline = report.baseline.iter();
        let baseline = baseline.map(|it| (capitalised(it.name.clone()), "", &it.graph));
        let counts = self.counts.iter().filter_map(|count| {
            let class = if count.dcs == best.dcs { "best" } else { "" };
            Some((count.dcs.to_string(), class, count.graph()?))
        });
        let plans: Vec<_> = baseline.chain(counts).collect();
        let is_open = |graph: &Graph, site| graph.role(site).is_open();
        let openings = |site: SiteId| plans.iter().filter(|it| is_open(it.2, site)).count();
        let is_shown = |&site: &SiteId| match report.graph.role(site) {
            Role::OpenDc | Role::ClosedDc => openings(site) > 0,
            _ => (1..plans.len()).contains(&openings(site)),
        };
        let mut sites: Vec<_> = self.sites.nodes.indices().filter(is_shown).collect();
        sites.sort_by_key(|&it| {
            (
                std::cmp::Reverse(self.sites.site(it).tier),
                plans.len() - openings(it),
            )
        });
        let heads = plans
            .iter()
            .map(|(name, class, _)| format!("<th class='{class}'>{}</th>", escape(name)));
        let rows = sites.iter().map(|&site| {
            let cells = plans.iter().map(|(_, class, graph)| {
                let level = graph.site(site).level.as_deref().unwrap_or("open");
                let mark = is_open(graph, site)
                    .then(|| format!("<span title='{}'>●</span>", escape(level)));
                format!("<td class='{class}'>{}</td>", mark.unwrap_or_default())
            });
            let is_dc = matches!(self.sites.role(site), Role::ClosedDc);
            format!(
                "<tr><th scope='row' class='text'>{}{}</th>{}</tr>\n",
                escape(self.sites.id(site)),
                if is_dc { "" } else { " (plant)" },
                cells.collect::<String>()
            )
        });
        let unused = self
            .sites
            .with_role(Role::ClosedDc)
            .filter(|&it| openings(it) == 0);
        let mut note = "A site that opens at many numbers is a safe choice.".to_owned();
        note.extend(
            Some(unused.count())
                .filter(|&it| it > 0)
                .map(|unused| format!(" Never open: {}.", counted(unused, "other DC"))),
        );
        format!(
            "{}<div class='scroll'><table class='counts matrix'><thead><tr><th class='text'>Open DCs</th>{}</tr></thead>\
             <tbody>{}</tbody></table></div>\n",
            paragraph("note", &note),
            heads.collect::<String>(),
            rows.collect::<String>()
        )
    }

    fn column(&self, title: String, cell: impl Fn(&Count<'_>) -> Option<String>) -> Column {
        (title, self.counts.iter().map(cell).collect())
    }

    fn table(&self, mut columns: Vec<Column>) -> String {
        columns.retain(|(_, cells)| cells.iter().any(Option::is_some));
        let heads = columns
            .iter()
            .map(|(title, _)| format!("<th>{}</th>", escape(title)));
        let rows = self.counts.iter().enumerate().map(|(row, count)| {
            let cells = columns
                .iter()
                .map(|(_, cells)| cells[row].as_deref().unwrap_or_default());
            let cells: String = cells
                .map(|cell| format!("<td>{}</td>", escape(cell)))
                .collect();
            let class = if self.best == Some(row) { "best" } else { "" };
            format!(
                "<tr class='{class}'><th scope='row'>{}</th>{cells}</tr>\n",
                count.dcs
            )
        });
        format!(
            "<div class='scroll'><table class='counts'><thead><tr><th>DCs</th>{}</tr></thead>\
             <tbody>{}</tbody></table></div>\n",
            heads.collect::<String>(),
            rows.collect::<String>()
        )
    }

    /// What the runs without a plan say.
    fn reasons(&self) -> String {
        let without_plan = self.counts.iter().filter(|count| count.price().is_none());
        let reasons = without_plan.filter_map(|count| {
            let message = count.report.as_ref()?.origin.record()?.message.as_ref()?;
            Some(paragraph(
                "note",
                &format!("With {}: {message}", counted(count.dcs, "DC")),
            ))
        });
        reasons.collect()
    }
}
