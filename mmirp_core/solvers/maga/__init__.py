"""The paper's modified adaptive genetic algorithm. docs/method.md lists our readings of it.

`algorithm` is the loop. It breeds a population of `member`s with `operators/`, and `decoder`
repairs, routes and costs each new `chromosome`. `trace` and `feasibility` serve the Learn page.
"""
