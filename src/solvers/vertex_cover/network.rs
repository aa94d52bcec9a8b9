//! The lightest fractional cover, as a maximum flow by Dinic's method.
//!
//! Each vertex sends up to its weight to its neighbours, and receives up to its weight from them.
//! Half the flow bounds the weight of any cover (Nemhauser and Trotter, 1975).

use index_vec::{IndexVec, index_vec};

use crate::model::{Buckets, Vertex, indices};
use crate::problems::common::graph::Neighbours;
use crate::solvers::search::Stop;

const UNREACHED: u32 = u32::MAX;
const SENDER: usize = 0;
const RECEIVER: usize = 1;

pub struct Network {
    /// At each vertex, the other end and the edge, between vertices of positive weight.
    links: Buckets<Vertex, (Vertex, u32)>,
    /// Along each edge: from its lower end, and from its higher.
    flows: Vec<[i64; 2]>,
    /// What each vertex can still send, and still receive.
    pub left: IndexVec<Vertex, [i64; 2]>,
    /// From the senders that have something left, for each vertex in both roles.
    depths: IndexVec<Vertex, [u32; 2]>,
    pub total: i64,
}

impl Network {
    /// If `stop` cuts it short, the flow still gives a bound.
    pub fn saturated(
        neighbours: &Neighbours<Vertex>,
        weights: &IndexVec<Vertex, i64>,
        stop: &Stop,
    ) -> Self {
        let mut edges = Vec::new();
        for (vertex, own) in neighbours.iter_enumerated().filter(|it| weights[it.0] > 0) {
            let later = own.iter().filter(|&&it| it > vertex && weights[it] > 0);
            edges.extend(later.map(|&other| (vertex, other)));
        }
        let both_ways = (edges.iter().zip(0..))
            .flat_map(|(&(from, to), edge)| [(from, (to, edge)), (to, (from, edge))]);
        let mut network = Self {
            links: Buckets::new(weights.len(), both_ways),
            flows: vec![[0; 2]; edges.len()],
            left: weights.iter().map(|&weight| [weight.max(0); 2]).collect(),
            depths: index_vec![[UNREACHED; 2]; weights.len()],
            total: 0,
        };
        while network.find_depths() && !stop.is_due() {
            let mut tried = index_vec![[0; 2]; weights.len()];
            for vertex in indices::<Vertex>(weights.len()) {
                while network.left[vertex][SENDER] > 0 && network.augment(vertex, &mut tried) {}
            }
        }
        network
    }

    /// How many halves of a vertex of positive weight the lightest fractional cover holds.
    pub fn halves(&self, vertex: Vertex) -> i64 {
        let [sender, receiver] = self.depths[vertex];
        i64::from(sender == UNREACHED) + i64::from(receiver != UNREACHED)
    }

    /// A sender can always send more along an edge, and a receiver can give back what it gets.
    #[inline]
    fn room(&self, vertex: Vertex, role: usize, (other, edge): (Vertex, u32)) -> i64 {
        match role {
            SENDER => i64::MAX,
            _ => self.flows[edge as usize][usize::from(other > vertex)],
        }
    }

    /// True if a receiver with something left is reached.
    fn find_depths(&mut self) -> bool {
        self.depths.raw.fill([UNREACHED; 2]);
        let senders = self.left.indices().filter(|&it| self.left[it][SENDER] > 0);
        let mut queue: Vec<_> = senders.map(|vertex| (vertex, SENDER)).collect();
        for &(vertex, _) in &queue {
            self.depths[vertex][SENDER] = 0;
        }
        let mut is_open = false;
        let mut next = 0;
        while let Some(&(vertex, role)) = queue.get(next) {
            next += 1;
            is_open |= role == RECEIVER && self.left[vertex][RECEIVER] > 0;
            for &link in &self.links[vertex] {
                if self.depths[link.0][1 - role] == UNREACHED && self.room(vertex, role, link) > 0 {
                    self.depths[link.0][1 - role] = self.depths[vertex][role] + 1;
                    queue.push((link.0, 1 - role));
                }
            }
        }
        is_open
    }

    /// Sends along one path of rising depth; false if there is none. `tried` counts the links of
    /// each vertex, in each role, that lead nowhere.
    fn augment(&mut self, start: Vertex, tried: &mut IndexVec<Vertex, [usize; 2]>) -> bool {
        // Senders and receivers alternate along it.
        let mut path = Vec::new();
        let mut vertex = start;
        while path.len() % 2 == SENDER || self.left[vertex][RECEIVER] == 0 {
            let role = path.len() % 2;
            match self.links[vertex].get(tried[vertex][role]) {
                Some(&link)
                    if self.depths[link.0][1 - role] == self.depths[vertex][role] + 1
                        && self.room(vertex, role, link) > 0 =>
                {
                    path.push((vertex, link));
                    vertex = link.0;
                }
                Some(_) => tried[vertex][role] += 1,
                None => {
                    let Some((before, _)) = path.pop() else {
                        return false;
                    };
                    vertex = before;
                    tried[vertex][1 - role] += 1;
                }
            }
        }
        let rooms = (path.iter().enumerate()).map(|(at, step)| self.room(step.0, at % 2, step.1));
        let ends = self.left[start][SENDER].min(self.left[vertex][RECEIVER]);
        let amount = rooms.fold(ends, i64::min);
        for (at, &(from, (to, edge))) in path.iter().enumerate() {
            match at % 2 {
                SENDER => self.flows[edge as usize][usize::from(from > to)] += amount,
                _ => self.flows[edge as usize][usize::from(to > from)] -= amount,
            }
        }
        self.left[start][SENDER] -= amount;
        self.left[vertex][RECEIVER] -= amount;
        self.total += amount;
        true
    }
}
