//! The point that another solver found for an exported file.

use std::collections::HashMap;

/// An integer column may lie this far from a whole number.
const INTEGRALITY: f64 = 1e-4;

/// A value for each column of an exported model, in the file's order.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    names: Vec<String>,
    values: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolutionError {
    #[error("it holds no values: hand in the solution file of a run that found a feasible point")]
    Empty,
    #[error(
        "line {0} is not a column and its value: hand in a solution file as HiGHS (in its default \
         style), CBC, CPLEX (XML) or Gurobi (.sol) writes it"
    )]
    Unreadable(usize),
    #[error(
        "line {0} names `{1}`, which the exported model does not have: give the instance, \
         --model, --plan and settings that `export` had"
    )]
    UnknownColumn(usize, String),
    #[error(
        "line {0} gives the integer `{1}` the value {2}: hand in a solution of the MIP, and not \
         of its relaxation"
    )]
    Fractional(usize, String, f64),
}

/// A line's number, and its name and value if it has both.
type Entry<'a> = (usize, Option<(&'a str, &'a str)>);

impl Solution {
    /// Reads a solution file of HiGHS, CBC, CPLEX or Gurobi. `mps` is the model as it is exported.
    /// A column that the file leaves out is zero.
    pub fn read(file: &str, mps: &str) -> Result<Self, SolutionError> {
        let (names, is_integer): (Vec<_>, Vec<_>) = columns(mps).into_iter().unzip();
        let positions: HashMap<_, _> = names.iter().copied().zip(0..).collect();
        let (entries, mut values) = (entries(file), vec![0.0; names.len()]);
        if entries.is_empty() {
            return Err(SolutionError::Empty);
        }
        for (line, entry) in entries {
            let number = |text: &str| text.parse().ok().filter(|it: &f64| it.is_finite());
            let (name, value) = entry
                .and_then(|(name, text)| Some((name, number(text)?)))
                .ok_or(SolutionError::Unreadable(line))?;
            let unknown = || SolutionError::UnknownColumn(line, name.to_owned());
            let &position: &usize = positions.get(name).ok_or_else(unknown)?;
            if is_integer[position] && (value - value.round()).abs() > INTEGRALITY {
                return Err(SolutionError::Fractional(line, name.to_owned(), value));
            }
            values[position] = value;
        }
        let names = names.into_iter().map(str::to_owned).collect();
        Ok(Self { names, values })
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Each column's name, with its value.
    pub fn columns(&self) -> impl Iterator<Item = (&str, f64)> {
        (self.names.iter().map(String::as_str)).zip(self.values.iter().copied())
    }
}

/// The name of each column, and whether it is an integer.
fn columns(mps: &str) -> Vec<(&str, bool)> {
    let section = mps.lines().skip_while(|line| *line != "COLUMNS").skip(1);
    let (mut columns, mut is_integer) = (Vec::new(), false);
    for line in section.take_while(|line| line.starts_with(' ')) {
        match line.split_whitespace().next() {
            Some("marker") => is_integer = line.ends_with("'INTORG'"),
            name => columns.extend(name.map(|name| (name, is_integer))),
        }
    }
    columns.dedup();
    columns
}

fn entries(file: &str) -> Vec<Entry<'_>> {
    let file = file.trim_start_matches('\u{feff}');
    let lines = (1..).zip(file.lines().map(str::trim));
    let lines = lines.filter(|(_, line)| !line.is_empty());
    match file.trim_start().lines().next().unwrap_or_default().trim() {
        first if first.starts_with('<') => of_cplex(lines),
        "Model status" => {
            let columns = lines.skip_while(|(_, line)| !line.starts_with("# Columns"));
            let primal = columns
                .skip(1)
                .take_while(|(_, line)| !line.starts_with('#'));
            let has_point = file.lines().any(|line| line.starts_with("Objective"));
            // In the sparse style, an index follows the value.
            primal
                .filter(|_| has_point)
                .map(|it| pair(it, 0, 3))
                .collect()
        }
        first if first.contains(" - objective value") => {
            let has_point = !first.to_lowercase().contains("infeasible");
            of_cbc(lines.skip(1).filter(|_| has_point))
        }
        _ => {
            let stated = lines.filter(|(_, line)| !line.starts_with(['#', '=']));
            stated.map(|it| pair(it, 0, 2)).collect()
        }
    }
}

/// The two words that follow the first `skipped`, in a line of at most `most`.
fn pair((number, line): (usize, &str), skipped: usize, most: usize) -> Entry<'_> {
    let words: Vec<_> = line.split_whitespace().collect();
    let pair = words
        .get(skipped..skipped + 2)
        .filter(|_| words.len() <= most);
    (number, pair.map(|pair| (pair[0], pair[1])))
}

/// Each line is an index, a name, a value and a price. Stars mark a value that is out of bounds.
fn of_cbc<'a>(lines: impl Iterator<Item = (usize, &'a str)>) -> Vec<Entry<'a>> {
    let mut entries = Vec::new();
    for (number, line) in lines {
        let line = line.trim_start_matches(['*', ' ']);
        // If rows are printed, they come first, and the index then starts again.
        if line.starts_with("0 ") {
            entries.clear();
        }
        entries.push(pair((number, line), 1, 4));
    }
    entries
}

/// The first solution, if there are several.
fn of_cplex<'a>(lines: impl Iterator<Item = (usize, &'a str)>) -> Vec<Entry<'a>> {
    let attribute = |line: &'a str, key: &str| Some(line.split_once(key)?.1.split_once('"')?.0);
    lines
        .take_while(|(_, line)| !line.starts_with("</variables>"))
        .filter(|(_, line)| line.starts_with("<variable "))
        .map(|(number, line)| {
            (
                number,
                attribute(line, " name=\"").zip(attribute(line, " value=\"")),
            )
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::{Solution, SolutionError};

    const MPS: &str = "NAME m FREE\nROWS\n N cost\n L r\nCOLUMNS\n marker 'MARKER' 'INTORG'\n open(A) cost 1\n \
        open(A) r 1\n open(B) r 1\n marker 'MARKER' 'INTEND'\n flow(A,x) r 1\nRHS\n rhs r 4\nENDATA\n";

    #[test]
    fn each_solvers_file_gives_the_same_point() {
        let highs = "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 1\n";
        for file in [
            &format!(
                "{highs}# Columns 3\nopen(A) 1\nopen(B) 0\nflow(A,x) 2.5\n# Rows 1\nr 3.5\n\n# Dual solution values\nFeasible\n# Columns 3\nopen(A) 7"
            ),
            &format!("{highs}# Columns -2\nopen(A) 1 0\nflow(A,x) 2.5 2\n"),
            "Optimal - objective value 1.00000000\n      0 open(A)    1    1\n**    2 flow(A,x)  2.5  0\n",
            "Stopped on time - objective value 1\n 0 r 3.5 0\n 0 open(A) 1 1\n 1 open(B) 0 0\n 2 flow(A,x) 2.5 0\n",
            "<?xml version = \"1.0\"?>\n<CPLEXSolution>\n <variables>\n  <variable name=\"open(A)\" index=\"0\" value=\"1\"/>\n  \
             <variable name=\"flow(A,x)\" index=\"2\" value=\"2.5\"/>\n </variables>\n <variables>\n  <variable name=\"open(B)\" value=\"1\"/>",
            "# Solution for model m\r\n# Objective value = 1\r\nflow(A,x) 2.5e+00\r\nopen(A) 1\r\nopen(B) -0\r\n",
        ] {
            assert_eq!(
                Solution::read(file, MPS).unwrap().values(),
                [1.0, 0.0, 2.5],
                "{file}"
            );
        }
    }

    #[test]
    fn a_file_without_a_whole_point_of_this_model_is_refused_with_its_line() {
        use SolutionError::{Empty, Fractional, UnknownColumn, Unreadable};
        for (file, error) in [
            ("", Empty),
            (
                "Model status\nInfeasible\n\n# Primal solution values\nNone\n# Basis\n# Columns 3\n0 0 0",
                Empty,
            ),
            (
                "Integer infeasible - objective value 1\n 0 open(A) 1 0",
                Empty,
            ),
            ("open(A) 1\nopen(B) nan", Unreadable(2)),
            ("Columns\n Index Status Lower Upper Primal", Unreadable(1)),
            ("# A comment\nopen(C) 1", UnknownColumn(2, "open(C)".into())),
            (
                "flow(A,x) 0.5\nopen(A) 0.5",
                Fractional(2, "open(A)".into(), 0.5),
            ),
        ] {
            assert_eq!(Solution::read(file, MPS), Err(error), "{file}");
        }
    }
}
