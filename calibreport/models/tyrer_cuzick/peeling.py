"""The likelihood of a family's history given one member's genotype, for all families at once.

People and couples are the nodes of a graph in which each couple is joined to its two partners and to its
children. Without loops this is a tree for each family, and summing over genotypes from its leaves to the
proband is exact (Elston and Stewart 1971). All nodes at one distance from their proband go in one step.
"""

import numpy as np

from ..._arrays import Floats, Ints
from .genes import CLASS_OF, CLASSES, INHERITANCE
from .pedigrees import SELF, Pedigrees

_MOTHER, _FATHER, _CHILD = range(3)
_GENOTYPES = len(CLASS_OF)
# A couple has 18 × 18 joint genotypes, so they are taken this many at a time.
_COUPLES = 2048
_GIVEN_PARENTS = INHERITANCE.reshape(-1, _GENOTYPES)


class _Graph:
    """`person`, `couple` and `role` describe the edges. `depth` is a couple's distance from its proband."""

    def __init__(self, pedigrees: Pedigrees) -> None:
        people = len(pedigrees.mother)
        children = np.flatnonzero(pedigrees.mother >= 0)
        pairs = pedigrees.mother[children].astype(np.int64) * people + pedigrees.father[children]
        couples, of_child = np.unique(pairs, return_inverse=True)
        each = np.arange(len(couples))
        self.person: Ints = np.concatenate([couples // people, couples % people, children])
        self.couple: Ints = np.concatenate([each, each, of_child])
        self.role = np.repeat([_MOTHER, _FATHER, _CHILD], [len(each), len(each), len(children)])
        self.depth = np.full(len(couples), -1)
        self.inward = np.full(len(couples), -1)
        self._walk(pedigrees)

    def _walk(self, pedigrees: Pedigrees) -> None:
        """Walks outward from the probands. `inward` becomes each couple's edge towards its proband."""
        reached = np.zeros(len(pedigrees.mother), dtype=bool)
        reached[pedigrees.proband] = True
        depth = 0
        while len(edges := np.flatnonzero(reached[self.person] & (self.depth[self.couple] < 0))):
            self.depth[self.couple[edges]], self.inward[self.couple[edges]] = depth, edges
            reached[self.person[self.depth[self.couple] == depth]] = True
            depth += 1
        pedigrees.refuse(~reached, f"someone is not related to {SELF!r}", "Check the mothers and fathers.")
        # A tree has one edge fewer than it has nodes.
        nodes = np.append(pedigrees.family, pedigrees.family[self.person[self.inward]])
        links = np.bincount(pedigrees.family[self.person], minlength=len(pedigrees.ids))
        looped = links >= np.bincount(nodes)
        pedigrees.refuse(
            looped[pedigrees.family] & (pedigrees.mother >= 0),
            "it has a loop, as when relatives have a child together",
            "Break the loop by leaving out the parents of one of the partners.",
        )


def class_weights(pedigrees: Pedigrees, evidence: Floats, founders: Floats) -> Floats:
    """By family and class: P(the proband's class | everyone's evidence), equation 8.

    `evidence` is each member's own likelihood by class. A family that cannot occur gets zeros.
    """
    graph = _Graph(pedigrees)
    belief = evidence[:, CLASS_OF]
    belief[pedigrees.mother < 0] *= founders
    by_couple = np.argsort(graph.couple, kind="stable")
    for depth in range(int(graph.depth.max(initial=-1)), -1, -1):
        edges = by_couple[graph.depth[graph.couple[by_couple]] == depth]
        firsts = np.flatnonzero(np.diff(graph.couple[edges], prepend=-1))
        for chunk in np.split(edges, firsts[_COUPLES::_COUPLES]):
            _pass_inward(graph, chunk, belief)
    return _normalised(belief[pedigrees.proband] @ np.eye(CLASSES)[CLASS_OF])


def _pass_inward(graph: _Graph, edges: Ints, belief: Floats) -> None:
    """Sum some couples and their outer members into the member of each who is nearest the proband."""
    couples, local = np.unique(graph.couple[edges], return_inverse=True)
    inward, role = graph.inward[couples], graph.role[edges]
    known = _normalised(belief[graph.person[edges]])
    known[edges == inward[local]] = 1
    joint = known[role == _MOTHER][:, :, None] * known[role == _FATHER][:, None, :]
    flat = joint.reshape(len(couples), -1)
    parents, children = local[role == _CHILD], known[role == _CHILD]
    birth_order = np.arange(len(parents)) - np.searchsorted(parents, parents)
    for place in range(int(birth_order.max()) + 1):
        chosen = birth_order == place
        flat[parents[chosen]] *= children[chosen] @ _GIVEN_PARENTS.T
    to = graph.role[inward][:, None]
    message = np.select(
        [to == _MOTHER, to == _FATHER], [joint.sum(axis=2), joint.sum(axis=1)], flat @ _GIVEN_PARENTS
    )
    np.multiply.at(belief, graph.person[inward], _normalised(message))


def _normalised(weights: Floats) -> Floats:
    """Rescales likelihoods, as only their ratios matter and a large family's would underflow."""
    return np.asarray(weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300))
