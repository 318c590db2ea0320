//! Sparse vectors, stored end to end.

pub(crate) type Entry = (u32, f64);

#[derive(Clone)]
pub(crate) struct Lists {
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

impl Default for Lists {
    fn default() -> Self {
        Self {
            starts: vec![0],
            entries: Vec::new(),
        }
    }
}

impl Lists {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn entries(&self) -> usize {
        self.entries.len()
    }

    /// Adds an entry to the list that `close` will end.
    #[inline(always)]
    pub fn push(&mut self, index: usize, value: f64) {
        self.entries.push((index as u32, value));
    }

    pub fn close(&mut self) {
        self.starts.push(self.entries.len() as u32);
    }

    #[inline(always)]
    pub fn of(&self, list: usize) -> &[Entry] {
        &self.entries[self.starts[list] as usize..self.starts[list + 1] as usize]
    }

    pub fn transposed(&self, lists: usize) -> Self {
        let mut starts = vec![0; lists + 2];
        for entry in &self.entries {
            starts[entry.0 as usize + 2] += 1;
        }
        for list in 2..starts.len() {
            starts[list] += starts[list - 1];
        }
        let mut entries = vec![(0, 0.0); self.entries.len()];
        for list in 0..self.len() {
            for &(index, value) in self.of(list) {
                let next = &mut starts[index as usize + 1];
                entries[*next as usize] = (list as u32, value);
                *next += 1;
            }
        }
        starts.pop();
        Self { starts, entries }
    }
}

/// `total += factor · entries`
#[inline(always)]
pub(crate) fn add(total: &mut [f64], factor: f64, entries: &[Entry]) {
    for &(index, value) in entries {
        total[index as usize] += factor * value;
    }
}

#[inline(always)]
pub(crate) fn dot(entries: &[Entry], vector: &[f64]) -> f64 {
    let mut sum = 0.0;
    for &(index, value) in entries {
        sum += value * vector[index as usize];
    }
    sum
}
