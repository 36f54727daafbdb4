"""Builds NeMoS's objects from lists that test/support/specs.ts builds ours from: [class, arguments, options]."""

import re
from typing import Any

import jax
import nemos as nmo
import numpy as np

LINKS = {
    "exp": jax.numpy.exp,
    "softplus": jax.nn.softplus,
    "identity": "identity",
    "logistic": jax.lax.logistic,
    "inverse": nmo.utils.one_over_x,
}


def snake(name: str) -> str:
    return re.sub("[A-Z]", lambda match: "_" + match[0].lower(), name)


def basis(spec: list[Any]) -> Any:
    name, arguments, *rest = spec
    if name in ("add", "multiply"):
        first, second = map(basis, arguments)
        return first + second if name == "add" else first * second
    options = {snake(key): value for key, value in (rest[0] if rest else {}).items()}
    if "bounds" in options:
        options["bounds"] = tuple(options["bounds"])
    convolution = {key: options.pop(key) for key in ["predictor_causality", "shift"] if key in options}
    return getattr(nmo.basis, name)(*arguments, **options, **({"conv_kwargs": convolution} if convolution else {}))


def model(options: dict[str, Any], population: bool = True, tol: float = 1e-12) -> Any:
    """A GLM with our options, and the solver that comes nearest to the optimum."""
    given: dict[str, Any] = {"observation_model": options.get("observationModel", "Poisson")}
    if "dispersion" in options:
        given["observation_model"] = nmo.observation_models.NegativeBinomialObservations(options["dispersion"])
    if "inverseLink" in options:
        given["inverse_link_function"] = LINKS[options["inverseLink"]]
    if "featureMask" in options:
        given["feature_mask"] = options["featureMask"]
    regularizer = options.get("regularizer", "UnRegularized")
    given["regularizer"] = nmo.regularizer.GroupLasso(np.array(options["mask"])) if "mask" in options else regularizer
    if "regularizerStrength" in options:
        strength = options["regularizerStrength"]
        given["regularizer_strength"] = (strength, options["l1Ratio"]) if "l1Ratio" in options else strength
    solver = "BFGS" if regularizer in ("UnRegularized", "Ridge") else "ProximalGradient"
    kind = nmo.glm.PopulationGLM if population else nmo.glm.GLM
    return kind(**given, solver_name=solver, solver_kwargs={"tol": tol, "maxiter": 20000})
