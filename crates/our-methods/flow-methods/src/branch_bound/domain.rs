//! The choices that are still open to each site, in a part of the search.

use flow::{FlowPlan, SiteId};
use index_vec::{IndexVec, index_vec};

use super::problem::{ChoiceId, Problem};

/// One choice for every site.
pub(crate) type Design = IndexVec<SiteId, ChoiceId>;

/// The design nearest to a plan, which may use a level that the problem has dropped for a better one.
pub(crate) fn design_of(problem: &Problem, plan: &FlowPlan) -> Option<Design> {
    let choice = |(site, &level)| {
        let mut choices = problem.choices_of(site);
        let same = choices
            .clone()
            .find(|&choice| problem.choices[choice].level == level);
        same.or_else(|| {
            if level.is_some() {
                choices.next_back()
            } else {
                choices.next()
            }
        })
    };
    plan.levels.iter_enumerated().map(choice).collect()
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Domain {
    allowed: IndexVec<ChoiceId, bool>,
}

impl Domain {
    pub fn full(problem: &Problem) -> Self {
        Self {
            allowed: index_vec![true; problem.choices.len()],
        }
    }

    pub fn of_design(problem: &Problem, design: &Design) -> Self {
        let choices = problem.choices.iter_enumerated();
        Self {
            allowed: choices
                .map(|(id, choice)| design[choice.site] == id)
                .collect(),
        }
    }

    #[inline]
    pub fn allows(&self, choice: ChoiceId) -> bool {
        self.allowed[choice]
    }

    pub fn remove(&mut self, choice: ChoiceId) {
        self.allowed[choice] = false;
    }

    /// Leaves a site only the choices that `keep` accepts, unless that would leave it none.
    pub fn narrow(&mut self, problem: &Problem, site: SiteId, keep: impl Fn(ChoiceId) -> bool) {
        if self.choices(problem, site).any(&keep) {
            (problem.choices_of(site)).for_each(|choice| self.allowed[choice] &= keep(choice));
        }
    }

    /// Closed first, and then by capacity.
    pub fn choices<'a>(
        &'a self,
        problem: &Problem,
        site: SiteId,
    ) -> impl DoubleEndedIterator<Item = ChoiceId> + Clone + use<'a> {
        problem
            .choices_of(site)
            .filter(|&choice| self.allowed[choice])
    }

    pub fn may_open(&self, problem: &Problem, site: SiteId) -> bool {
        let largest = self.choices(problem, site).next_back();
        largest.is_some_and(|choice| problem.choices[choice].level.is_some())
    }

    pub fn is_free(&self, problem: &Problem, site: SiteId) -> bool {
        self.choices(problem, site).nth(1).is_some()
    }

    pub fn is_empty(&self, problem: &Problem) -> bool {
        (problem.sites()).any(|site| self.choices(problem, site).next().is_none())
    }

    /// Every site at its largest; `None` if a site has no choice left.
    pub fn largest(&self, problem: &Problem) -> Option<Design> {
        (problem
            .sites()
            .map(|site| self.choices(problem, site).next_back()))
        .collect()
    }

    /// The one design that is left, if it has come to that.
    pub fn design(&self, problem: &Problem) -> Option<Design> {
        let is_settled = !problem.sites().any(|site| self.is_free(problem, site));
        self.largest(problem).filter(|_| is_settled)
    }
}
