//! A site's level in each period, as a rule writes it: `small@2028,large@2031,closed@2035`.
//!
//! Each step holds from its period on, and the site is closed before the first.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use instance::{LevelId, PeriodId};

use crate::{FlowPlan, Network, SiteId};

/// `None` is closed.
pub(crate) type Course = IndexVec<PeriodId, Option<LevelId>>;

impl Network {
    /// Each site whose level changes between periods in this plan, with its course.
    pub fn changing_sites(&self, plan: &FlowPlan) -> Vec<(String, String)> {
        let sites = self.sites.indices().filter(|_| plan.fits_design(self));
        let courses = sites.map(|site| (site, plan.course(site).collect::<Course>()));
        courses
            .filter(|(_, course)| changes(course))
            .map(|(site, course)| (self.sites[site].id.clone(), self.course_text(site, &course)))
            .collect()
    }

    /// The course as [`Self::changing_sites`] would write it. `None` if the text is no course, but
    /// the name of a level.
    pub fn restate_course(&self, site: SiteId, text: &str) -> Result<Option<String>, String> {
        let course = self.read_course(site, text)?;
        Ok(course.map(|course| self.course_text(site, &course)))
    }

    /// Holds the site to this course. False, with nothing changed, if the text is no course.
    pub fn keep_course(&mut self, site: SiteId, text: &str) -> Result<bool, String> {
        let Some((course, study)) = self.read_course(site, text)?.zip(self.study.as_mut()) else {
            return Ok(false);
        };
        Arc::make_mut(study).rows.courses.insert(site, course);
        Ok(true)
    }

    fn read_course(&self, site: SiteId, text: &str) -> Result<Option<Course>, String> {
        let (id, levels) = (&self.sites[site].id, &self.sites[site].levels);
        if !text.contains('@') || levels.iter().any(|level| level.id == text) {
            return Ok(None);
        }
        if self.periods().len() < 2 {
            return Err(format!(
                "{id}={text} names a period, and the instance has only one"
            ));
        }
        let states = self.state_names(site);
        let mut course = index_vec![None; self.periods().len()];
        if !self.read_steps(text, &states, 0, &mut course) {
            let names: Vec<_> = states.iter().map(|state| state.1.as_str()).collect();
            let periods: Vec<_> = self.periods().map(|it| self.period_id(it)).collect();
            return Err(format!(
                "{id}={text} is not a list of LEVEL@PERIOD in the order of time, with commas \
                 between. {id} can be {}, and the periods are {}",
                names.join(", "),
                periods.join(", ")
            ));
        }
        match changes(&course) {
            true => Ok(Some(course)),
            false => Err(format!(
                "{id}={text} is the same in every period, so leave the periods out"
            )),
        }
    }

    /// Ids may hold `@` and `,` themselves, so the text is matched against them and never split.
    fn read_steps(
        &self,
        text: &str,
        states: &[(Option<LevelId>, String)],
        earliest: usize,
        course: &mut Course,
    ) -> bool {
        for (level, name) in states {
            for period in self.periods().skip(earliest) {
                let step = format!("{name}@{}", self.period_id(period));
                let Some(rest) = text.trim_start().strip_prefix(&step) else {
                    continue;
                };
                let mut longer = course.clone();
                longer.raw[period.index()..].fill(*level);
                if rest.is_empty()
                    || rest.strip_prefix(',').is_some_and(|rest| {
                        self.read_steps(rest, states, period.index() + 1, &mut longer)
                    })
                {
                    *course = longer;
                    return true;
                }
            }
        }
        false
    }

    fn course_text(&self, site: SiteId, course: &Course) -> String {
        let (states, mut before, mut steps) = (self.state_names(site), None, Vec::new());
        for (period, &level) in course.iter_enumerated() {
            if std::mem::replace(&mut before, level) != level {
                let name = &states[level.map_or(states.len() - 1, LevelId::index)].1;
                steps.push(format!("{name}@{}", self.period_id(period)));
            }
        }
        steps.join(",")
    }

    /// The site's levels in order, and then closed. A word that a level has taken gets brackets.
    fn state_names(&self, site: SiteId) -> Vec<(Option<LevelId>, String)> {
        let levels = &self.sites[site].levels;
        let unused = |word: &str| {
            let mut word = word.to_owned();
            while levels.iter().any(|level| level.id == word) {
                word = format!("({word})");
            }
            word
        };
        let open = levels
            .iter_enumerated()
            .map(|(number, level)| match &*level.id {
                "" => (Some(number), unused("open")),
                id => (Some(number), id.to_owned()),
            });
        open.chain([(None, unused("closed"))]).collect()
    }
}

fn changes(course: &Course) -> bool {
    course.raw.windows(2).any(|pair| pair[0] != pair[1])
}
