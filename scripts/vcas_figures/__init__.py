"""Runs vcas-bench over the workloads and turns its trials into figures and a report.

Each stage imports only those before it, and nothing after `running` reads anything but a run's
results:

    common -> workloads -> running -> analysis -> drawing

The modules beside this one are the commands, which join the stages. The package is private to
`vcas-figures`. The options and the file formats are what is public.
"""
