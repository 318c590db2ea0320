//! Rules that open a site at one level, or give it a course of levels by period: `SITE=LEVEL` and
//! `SITE=LEVEL@PERIOD,…` among a what-if's `open`.
//!
//! No model's own rules have levels. So its methods get the data with the other levels taken out,
//! while plans are read and priced on the whole data.

use std::collections::BTreeMap;
use std::sync::Arc;

use instance::{RuleError, WhatIf};
use plan::Violation;

use crate::typed::{AnyPlan, Untyped};

/// By the sites' ids.
#[derive(Clone, Default)]
pub(crate) struct Levels {
    /// These sites are also in the model's own `open`.
    constant: BTreeMap<String, String>,
    /// These are not, as they may be closed at times.
    courses: BTreeMap<String, String>,
}

#[derive(Clone)]
pub(crate) struct Narrowed {
    pub data: Arc<dyn Untyped>,
    pub levels: Levels,
}

impl Narrowed {
    /// `None` where no rule names a level.
    pub fn of(whole: &dyn Untyped, levels: Levels) -> Result<Option<Self>, String> {
        let pairs: Vec<_> = (levels.constant.iter().chain(&levels.courses))
            .map(|(site, level)| (&**site, &**level))
            .collect();
        if pairs.is_empty() {
            return Ok(None);
        }
        let data = whole.keep_levels(&pairs)?;
        Ok(Some(Self { data, levels }))
    }

    /// Puts the levels back into the rules that a model tells.
    pub fn restate(&self, mut rules: WhatIf) -> WhatIf {
        for site in &mut rules.open {
            *site = rule(site, self.levels.constant.get(site));
        }
        let courses = self.levels.courses.iter();
        (rules.open).extend(courses.map(|(site, course)| rule(site, Some(course))));
        rules
    }

    pub fn violations(&self, whole: &dyn Untyped, plan: &AnyPlan) -> Vec<Violation> {
        let changing = BTreeMap::from_iter(whole.changing_sites(plan));
        let sites = whole.describe(Some(plan)).sites;
        let at_other_levels = sites.iter().filter_map(|site| {
            let (id, wanted) = (&site.id, self.levels.constant.get(&site.id)?);
            let level = changing.get(id).or(site.level.as_ref())?;
            (level != wanted)
                .then(|| format!("{id} has the level {level}, and a rule opens it at {wanted}"))
        });
        let off_course = self.levels.courses.iter().filter_map(|(id, wanted)| {
            let course = changing.get(id).map_or("the same in every period", |it| it);
            (course != wanted).then(|| format!("{id} is {course}, and a rule makes it {wanted}"))
        });
        let violation = |detail| Violation {
            constraint: "rule_open",
            detail,
        };
        at_other_levels.chain(off_course).map(violation).collect()
    }
}

/// The rules without their levels, and the levels. Ids may hold `=` themselves, so a rule is split
/// only after a site's id, and not at all if it is one.
pub(crate) fn split(data: &dyn Untyped, rules: &WhatIf) -> Result<(WhatIf, Levels), RuleError> {
    let (mut rules, mut levels) = (rules.clone(), Levels::default());
    if !rules.open.iter().any(|rule| rule.contains('=')) {
        return Ok((rules, levels));
    }
    let sites = data.describe(None).sites;
    let is_site = |id: &str| sites.iter().any(|site| site.id == id.trim());
    for rule in std::mem::take(&mut rules.open) {
        let marks = || rule.rmatch_indices('=').map(|(at, _)| at);
        // After an unknown id, the model's own error names it.
        let at = marks().find(|&at| is_site(&rule[..at])).or(marks().next());
        let Some(at) = at.filter(|_| !is_site(&rule)) else {
            rules.open.push(rule);
            continue;
        };
        let (site, level) = (rule[..at].trim().to_owned(), rule[at + 1..].trim());
        let (known, level) = match data
            .course(&site, level)
            .map_err(RuleError::Contradiction)?
        {
            Some(course) => (&mut levels.courses, course),
            None => {
                rules.open.push(site.clone());
                (&mut levels.constant, level.to_owned())
            }
        };
        let other = known.insert(site.clone(), level.clone());
        if let Some(other) = other.filter(|other| *other != level) {
            return Err(RuleError::Contradiction(format!(
                "{site} is to open at both {other} and {level}"
            )));
        }
    }
    for (site, course) in &levels.courses {
        let is_among = |ids: &[String]| ids.iter().any(|id| id.trim() == site);
        if is_among(&rules.open) || is_among(&rules.close) {
            return Err(RuleError::Contradiction(format!(
                "{site} is to be {course}, and another rule holds for it in every period"
            )));
        }
    }
    Ok((rules, levels))
}

/// The rules that give each site the levels that it has in the plan.
pub(crate) fn sites_of(data: &dyn Untyped, plan: &AnyPlan) -> WhatIf {
    let changing = BTreeMap::from_iter(data.changing_sites(plan));
    let mut rules = WhatIf::default();
    for site in &data.describe(Some(plan)).sites {
        match (site.open, changing.get(&site.id)) {
            (None, _) => {}
            (_, Some(course)) => rules.open.push(rule(&site.id, Some(course))),
            (Some(true), None) => rules.open.push(rule(&site.id, site.level.as_ref())),
            (Some(false), None) => rules.close.push(site.id.clone()),
        }
    }
    rules
}

fn rule(site: &str, level: Option<&String>) -> String {
    level.map_or_else(|| site.to_owned(), |level| format!("{site}={level}"))
}
