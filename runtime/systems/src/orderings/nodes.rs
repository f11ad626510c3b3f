//! Sets of nodes, as the words of a bit set that are in use. So many small, separate graphs take little memory, and a
//! dense one is as quick as with plain bit sets.

use smallvec::{SmallVec, smallvec};
use tiny_sort::stable::sort;

pub(super) type Node = u32;

/// Each word with its number, in order. None is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Nodes(SmallVec<[(u32, u64); 1]>);

fn members(number: u32, word: u64) -> impl Iterator<Item = Node> {
    let rests = std::iter::successors(Some(word), |&rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(move |rest| 64 * number + rest.trailing_zeros())
}

/// Where a word is, or else where it belongs. Without gaps before it, its number tells.
#[inline(always)]
fn locate(words: &[(u32, u64)], number: u32) -> Result<usize, usize> {
    let guess = number.wrapping_sub(words.first().map_or(0, |first| first.0)) as usize;
    if words.get(guess).is_some_and(|word| word.0 == number) { Ok(guess) } else { search(words, number) }
}

#[inline(never)]
fn search(words: &[(u32, u64)], number: u32) -> Result<usize, usize> {
    words.binary_search_by_key(&number, |word| word.0)
}

impl Nodes {
    pub fn of(node: Node) -> Nodes {
        Nodes(smallvec![(node / 64, 1 << (node % 64))])
    }

    #[inline(always)]
    fn word(&self, number: u32) -> u64 {
        let words = &self.0[..];
        locate(words, number).map_or(0, |index| words[index].1)
    }

    #[inline(always)]
    fn add_word(&mut self, number: u32, word: u64) {
        let words = &mut self.0[..];
        match locate(words, number) {
            Ok(index) => words[index].1 |= word,
            Err(index) => self.open_word(index, number, word),
        }
    }

    #[inline(never)]
    fn open_word(&mut self, index: usize, number: u32, word: u64) {
        self.0.insert(index, (number, word));
    }

    #[inline(always)]
    pub fn contains(&self, node: Node) -> bool {
        self.word(node / 64) >> (node % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn insert(&mut self, node: Node) {
        self.add_word(node / 64, 1 << (node % 64));
    }

    pub fn remove(&mut self, node: Node) {
        if let Ok(index) = locate(&self.0, node / 64) {
            self.0[index].1 &= !(1 << (node % 64));
            if self.0[index].1 == 0 {
                self.0.remove(index);
            }
        }
    }

    #[inline]
    pub fn add_all(&mut self, other: &Nodes) {
        other.0.iter().for_each(|&(number, word)| self.add_word(number, word));
    }

    pub fn iter(&self) -> impl Iterator<Item = Node> {
        self.0.iter().flat_map(|&(number, word)| members(number, word))
    }

    /// Like `iter`, for the innermost loops.
    #[inline(always)]
    pub fn each(&self, mut visit: impl FnMut(Node)) {
        for &(number, mut rest) in &self.0[..] {
            while rest != 0 {
                visit(64 * number + rest.trailing_zeros());
                rest &= rest - 1;
            }
        }
    }

    /// In time for the first.
    pub fn intersection(&self, other: &Nodes) -> Nodes {
        let mut common = Nodes(SmallVec::from_slice(&self.0));
        common.0.retain(|(number, word)| {
            *word &= other.word(*number);
            *word != 0
        });
        common
    }

    pub fn without(&self, other: &Nodes) -> Nodes {
        let (mine, mut theirs, mut rest) = (&self.0[..], &other.0[..], SmallVec::new());
        for (index, &(number, mut word)) in mine.iter().enumerate() {
            if theirs.first().is_some_and(|first| first.0 < number) {
                theirs = &theirs[locate(theirs, number).unwrap_or_else(|gap| gap)..];
            }
            if let [first, later @ ..] = theirs
                && first.0 == number
            {
                (word, theirs) = (word & !first.1, later);
            }
            if word != 0 {
                if rest.len() == 1 {
                    rest.reserve_exact(mine.len() - index);
                }
                rest.push((number, word));
            }
        }
        Nodes(rest)
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|(_, word)| word.count_ones() as usize).sum()
    }

    /// The nodes of both, in time for the smaller.
    pub fn among<'a>(&'a self, other: &'a Nodes) -> impl Iterator<Item = Node> {
        let (few, many) = if self.0.len() <= other.0.len() { (self, other) } else { (other, self) };
        few.0.iter().flat_map(|&(number, word)| members(number, word & many.word(number)))
    }

    pub fn meets(&self, other: &Nodes) -> bool {
        self.among(other).next().is_some()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The memory that it owns.
    pub fn bytes(&self) -> usize {
        if self.0.spilled() { self.0.capacity() * size_of::<(u32, u64)>() } else { 0 }
    }
}

impl FromIterator<Node> for Nodes {
    fn from_iter<I: IntoIterator<Item = Node>>(nodes: I) -> Nodes {
        let (mut nodes, mut set) = (Vec::from_iter(nodes), Nodes::default());
        sort(&mut nodes);
        nodes.into_iter().for_each(|node| set.insert(node));
        set
    }
}
