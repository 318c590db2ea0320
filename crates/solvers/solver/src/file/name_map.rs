//! Users' ids as parts of the names in a model file.

use std::collections::HashSet;

/// With four ids of this length, a name stays within the 100 characters that CBC reads.
const ID_LENGTH: usize = 16;

/// Spells ids so that every reader takes them, and remembers which id each name stands for.
#[derive(Clone, Debug, Default)]
pub struct NameMap {
    entries: Vec<[String; 3]>,
}

impl NameMap {
    /// The headings of [`Self::rows`].
    pub const COLUMNS: [&str; 3] = ["kind", "name", "id"];

    /// A distinct name for each (kind, id) of a group, such as `("dc", "São Paulo")`. Ids that
    /// would look alike get their position in the group after a `~`.
    pub fn spell<K: AsRef<str>, I: AsRef<str>>(
        &mut self,
        group: impl IntoIterator<Item = (K, I)>,
    ) -> Vec<String> {
        let (mut taken, mut names) = (HashSet::new(), Vec::new());
        for (position, (kind, id)) in group.into_iter().enumerate() {
            let safe = id.as_ref().chars().take(ID_LENGTH);
            let safe = safe.map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
            let mut name: String = safe.collect();
            if !taken.insert(name.clone()) {
                let suffix = format!("~{}", position + 1);
                name.truncate(ID_LENGTH - suffix.len());
                name += &suffix;
            }
            self.entries
                .push([kind.as_ref(), &name, id.as_ref()].map(str::to_owned));
            names.push(name);
        }
        names
    }

    /// Whether any name differs from its id.
    pub fn has_changes(&self) -> bool {
        self.entries.iter().any(|[_, name, id]| name != id)
    }

    /// Every id that was spelt, changed or not, so that a script can look up any name.
    pub fn rows(&self) -> &[[String; 3]] {
        &self.entries
    }
}
