//! Sets of nodes, as the stretch of a bit set that is in use. So many small, separate graphs take little memory.

pub(super) type Node = u32;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Nodes {
    /// The number of the first word.
    first: usize,
    words: Vec<u64>,
}

impl Nodes {
    pub fn of(node: Node) -> Nodes {
        Nodes { first: node as usize / 64, words: vec![1 << (node % 64)] }
    }

    #[inline]
    fn word(&self, number: usize) -> u64 {
        self.words.get(number.wrapping_sub(self.first)).copied().unwrap_or(0)
    }

    #[inline]
    fn word_mut(&mut self, number: usize) -> &mut u64 {
        if number.wrapping_sub(self.first) >= self.words.len() {
            self.stretch(number);
        }
        &mut self.words[number - self.first]
    }

    fn stretch(&mut self, number: usize) {
        if self.words.is_empty() {
            self.first = number;
        }
        self.words.splice(..0, std::iter::repeat_n(0, self.first.saturating_sub(number)));
        self.first = self.first.min(number);
        self.words.resize(self.words.len().max(number - self.first + 1), 0);
    }

    #[inline]
    pub fn contains(&self, node: Node) -> bool {
        self.word(node as usize / 64) >> (node % 64) & 1 == 1
    }

    /// Tells whether the node is new.
    #[inline]
    pub fn insert(&mut self, node: Node) -> bool {
        let (word, bit) = (self.word_mut(node as usize / 64), 1 << (node % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }

    pub fn remove(&mut self, node: Node) {
        *self.word_mut(node as usize / 64) &= !(1 << (node % 64));
    }

    pub fn add_all(&mut self, other: &Nodes) {
        (other.first..).zip(&other.words).for_each(|(number, &word)| *self.word_mut(number) |= word);
    }

    fn filtered(&self, keep: impl Fn(usize) -> u64) -> impl Iterator<Item = Node> {
        (self.first..).zip(&self.words).flat_map(move |(number, &word)| {
            let rests = std::iter::successors(Some(word & keep(number)), |&rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| 64 * number as Node + rest.trailing_zeros())
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = Node> {
        self.filtered(|_| u64::MAX)
    }

    pub fn without(&self, other: &Nodes) -> impl Iterator<Item = Node> {
        self.filtered(|number| !other.word(number))
    }

    pub fn among(&self, other: &Nodes) -> impl Iterator<Item = Node> {
        self.filtered(|number| other.word(number))
    }

    pub fn meets(&self, other: &Nodes) -> bool {
        self.among(other).next().is_some()
    }

    pub fn is_empty(&self) -> bool {
        self.iter().next().is_none()
    }
}
