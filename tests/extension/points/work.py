import numpy as np

from graphsumm_core.storage.draft import Draft


def draft_points(job, source, context):
    graph = source.graph()
    points = graph.links * np.int32(job.per_link)
    return Draft(graph, {"all_points": int(points.sum())}, {"points": points})
