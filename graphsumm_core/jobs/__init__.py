"""The jobs that make a result. Each is one class in its own module, and one line below.

That line gives a job its command and its place in pipelines. For Python and spark-submit, also give it a function in
`api/` and a script in the checkout's `jobs/`. A job imports its algorithm inside `draft`, so that `--help` is instant.
"""

from graphsumm_core.jobs.anomalies import FindAnomalies
from graphsumm_core.jobs.coarsen import Coarsen
from graphsumm_core.jobs.communities import FindCommunities
from graphsumm_core.jobs.components import FindComponents
from graphsumm_core.jobs.compress import Compress
from graphsumm_core.jobs.pagerank import PageRank
from graphsumm_core.jobs.registry import register_job
from graphsumm_core.jobs.reorder import Reorder
from graphsumm_core.jobs.similar import FindSimilar
from graphsumm_core.jobs.summarize import Summarize
from graphsumm_core.jobs.update import Update

register_job(Summarize)
register_job(Update)
register_job(Coarsen)
register_job(Compress)
register_job(Reorder)
register_job(PageRank)
register_job(FindComponents)
register_job(FindCommunities)
register_job(FindSimilar)
register_job(FindAnomalies)
