"""Runs vcas-bench over the workloads and turns its trials into figures and a report.

Data flows one way, and nothing after `store` reads anything but a run's results:

    workload -> plan -> batches -> runner (bench) -> store -> dataset -> chart, claims
             -> plot, export, report

The package is private to `vcas-figures`. The options and the two file formats are what is public.
"""
