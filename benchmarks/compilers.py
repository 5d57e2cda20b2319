"""The same residual, compiled three ways. Needs numba and JAX, which the package does not: `pip install numba jax`.

    .venv/bin/python benchmarks/compilers.py

Each is timed on preset `paper`'s grid, on one thread, against NumPy's evaluation of the same expressions.
"""

import os
import tempfile
import time
from collections.abc import Callable
from typing import Any

os.environ |= {"OMP_NUM_THREADS": "1", "XLA_FLAGS": "--xla_cpu_multi_thread_eigen=false", "JAX_ENABLE_X64": "1"}

import numpy as np

from sovdebt_petsc import load_config
from sovdebt_petsc.model.terms import OPERATIONS, evaluate, in_order, labels
from sovdebt_petsc.solver import runtime
from sovdebt_petsc.solver.kernels.derivatives import expanded
from sovdebt_petsc.solver.kernels.inputs import Entry
from sovdebt_petsc.solver.kernels.library import buffer, compiled
from sovdebt_petsc.solver.kernels.source import loop


def seconds(call: Callable[[], Any], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return min(times)


def with_c(eq: Any, terms: list[Any], _: dict[Any, Any]) -> Callable[[], Any]:
    function = loop("residual", {Entry(f"x{n}"): x for n, x in enumerate(terms)}, {})
    out = {f"x{n}": buffer(eq.grid.shape) for n in range(len(terms))}
    with tempfile.TemporaryDirectory() as os.environ["SOVDEBT_CACHE"]:
        library = compiled(terms, [], lambda: ([function], {}), eq.grid.comm)
    call = library.bind("residual", eq.grid.shape, eq.numbers, eq.arrays | out)
    return lambda: call() or list(out.values())


def with_numba(eq: Any, terms: list[Any], inputs: dict[Any, Any]) -> Callable[[], Any]:
    """With what does not vary along debt outside the inner loop, as in the C."""
    import numba

    names, inner, lines = {}, set(), ([], [])
    for n, term in enumerate(in_order(terms)):
        names[id(term)], args = f"t{n}", [names[id(x)] for x in term.args]
        shape = np.shape(inputs[term.label]) if term.op == "symbol" else ()
        if shape[2:] > (1,) or any(id(x) in inner for x in term.args):
            inner.add(id(term))
        if term.op == "symbol":
            index = ", ".join(x if size > 1 else "0" for x, size in zip("ijk", shape, strict=False))
            text = f"a{list(inputs).index(term.label)}" + (f"[{index}]" if shape else "")
        else:
            special = {"number": repr(term.label), "held": "{0}", "where": "{1} if {0} else {2}"}
            text = special.get(term.op, f"np.{term.op}({', '.join(args)}) * 1.0").format(*args)
        lines[id(term) in inner].append(f"t{n} = {text}")
    stores = [f"out[{n}, i, j, k] = {names[id(x)]}" for n, x in enumerate(terms)]
    source = [f"def residual(out, {', '.join(f'a{n}' for n in range(len(inputs)))}):"]
    source += [" for i in range(out.shape[1]):", "  for j in range(out.shape[2]):", *(f"   {x}" for x in lines[0])]
    source += ["   for k in range(out.shape[3]):", *(f"    {x}" for x in lines[1] + stores), " return out"]
    exec("\n".join(source), scope := {"np": np})
    function, out = numba.njit(error_model="numpy")(scope["residual"]), np.empty((len(terms), *eq.grid.shape))
    return lambda: function(out, *inputs.values())


def with_jax(_: Any, terms: list[Any], inputs: dict[Any, Any]) -> Callable[[], Any]:
    import jax

    operations = {name: getattr(jax.numpy, name) for name in OPERATIONS} | {"held": lambda x: x}
    function = jax.jit(lambda *values: evaluate(terms, dict(zip(inputs, values, strict=True)).get, operations))
    values = [jax.numpy.asarray(x) for x in inputs.values()]
    return lambda: jax.block_until_ready(function(*values))


def main() -> None:
    comm, config = runtime.start(), load_config()
    from sovdebt_petsc.solver.scheme.cold import cold
    from sovdebt_petsc.solver.scheme.equations import Date, Equations
    from sovdebt_petsc.solver.scheme.grid import Grid

    eq = Equations(Grid(config, comm), config)
    eq.state[...] = cold(eq)
    eq.set_date(Date(0.0))
    eq.evaluate()

    def read(label: Any) -> Any:
        if not isinstance(label, Entry):
            return float(eq.numbers[label])
        if not any(label.offset):
            return eq.arrays[label.array].copy()
        whole = eq.sources.fields[label.array].whole
        return whole[tuple(slice(1 + o, n - 1 + o) for o, n in zip(label.offset, whole.shape, strict=True))].copy()

    terms = expanded(eq.node.residuals.values())
    inputs = {label: read(label) for label in labels(terms)}

    def with_numpy() -> Any:
        return evaluate(terms, inputs.get, OPERATIONS | {"held": lambda x: x})

    unit, wanted = seconds(with_numpy, 2), np.array(with_numpy())
    print("| Compiler | Speed against NumPy | Seconds to compile |\n|---|---|---|")
    for name, build in (("C", with_c), ("numba", with_numba), ("JAX", with_jax)):
        began = time.perf_counter()
        call = build(eq, terms, inputs)
        np.testing.assert_allclose(np.array(call()), wanted, rtol=1e-6, atol=1e-6)
        compiling = time.perf_counter() - began
        print(f"| {name} | {unit / seconds(call, 10):.1f} × | {compiling:.1f} |", flush=True)


if __name__ == "__main__":
    main()
