import networkx as nx
import numpy as np

from graphsumm_core.graph.rows import Edges
from graphsumm_core.methods.encoding import signed
from graphsumm_core.methods.products.stripes import StripedMatrix
from tests.support import internal_graph


def test_hub_columns_are_shared_out():
    cells = Edges(*np.array([(src, hub) for src in range(1000) for hub in range(8)] + [(0, 999)], np.int32).T.copy())
    with internal_graph(nx.Graph()) as (_, context):
        stripes = StripedMatrix(context.spread([signed(cells, 1)]), 1000, np.empty(0, np.int32), 4, context)._stripes
        assert max(stripes.collect(lambda stripe: len(stripe.plus.fours.rows))) in range(2000, 3001)
