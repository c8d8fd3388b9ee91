"""Parts that stay where they are, and get mail."""

import networkx as nx
import pytest

from tests.support import internal_graph

COUNT = 3


@pytest.fixture
def context(engine):
    with internal_graph(nx.path_graph(2), engine=engine) as (_, context):
        yield context


def numbers(context, factor):
    spread = context.spread([COUNT])
    return spread.regroup(lambda count: [(k, k * factor) for k in range(count)], sum, COUNT).keep()


def test_each_part_meets_its_mail_and_the_parts_beside_it(context):
    mail = context.spread(["a", "b"]).map(lambda name: [(0, name), (2, name * 2)])
    met = numbers(context, 1).receive(mail, numbers(context, 10), numbers(context, 100).map(str))
    found = met.collect(lambda part: (part[0], sorted(part[1]), *part[2:]))
    assert found == [(0, ["a", "b"], 0, "0"), (1, [], 10, "100"), (2, ["aa", "bb"], 20, "200")]


def test_rounds_pass_their_states_and_their_mail_on(context):
    def turn(inputs):
        number, pieces, seen = inputs
        return seen + pieces, [((number + 1) % 3, pieces[0])], (number, len(seen))

    own = numbers(context, 1)
    posted = own.map(lambda number: ([], [((number + 1) % 3, number)], None)).post()
    for _ in range(2):
        earlier, posted = posted, own.receive(posted.mail, posted.states).map(turn).post()
        earlier.release()
    assert posted.reports == [(0, 1), (1, 1), (2, 1)]
    assert posted.states.collect(list) == [[2, 1], [0, 2], [1, 0]]


def test_a_union_of_like_parts_keeps_its_order(context):
    assert numbers(context, 1).union(numbers(context, 10)).collect(int) == [0, 1, 2, 0, 10, 20]
