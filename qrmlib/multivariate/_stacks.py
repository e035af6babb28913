"""Recursions and likelihoods on a stack of matrices, one for each day."""

import math

import numpy as np
from scipy import signal

from .._checks import FloatArray
from ..timeseries._recursions import presample
from ._matrices import correlation_of
from ._normal import t_log_generator


def products(errors: FloatArray) -> FloatArray:
    return errors[:, :, None] * errors[:, None, :]


def accumulate(inputs: FloatArray, decay: FloatArray | float) -> FloatArray:
    """y[t] = inputs[t] + decay y[t - 1], where each entry may have its own decay."""
    rates = np.unique(decay)
    if rates.size == 1:
        return signal.lfilter([1], [1, -rates[0]], inputs, axis=0)
    result = np.empty_like(inputs)
    for rate in rates:
        entries = decay == rate
        result[:, entries] = accumulate(inputs[:, entries], rate)
    return result


def garch_states(
    omega: FloatArray,
    alpha: FloatArray,
    beta: FloatArray,
    news: FloatArray,
    start: FloatArray,
) -> FloatArray:
    """omega + alpha news + beta times the last, by entry; one more than the news."""
    inputs = np.concatenate([[start], news]) * alpha + omega
    inputs[0] += beta * start
    return accumulate(inputs, beta)


def start_variances(errors: FloatArray) -> FloatArray:
    return np.array([presample(column, 0)[1] for column in errors.T])


def start_covariance(errors: FloatArray) -> FloatArray:
    """The correlations of the first rows, shrunk so that they are never singular."""
    corr = np.nan_to_num(correlation_of(np.atleast_2d(np.cov(errors[:75].T)))) * 0.98
    np.fill_diagonal(corr, 1)
    return corr * np.outer(*[np.sqrt(start_variances(errors))] * 2)


def whiten(
    covariances: FloatArray, errors: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Errors times their inverse Cholesky factors, and the log determinants."""
    try:
        roots = np.linalg.cholesky(covariances)
    except np.linalg.LinAlgError:
        raise ValueError(
            "a covariance matrix is singular to rounding error: the columns are almost "
            "collinear, or too many for the model's memory"
        ) from None
    z = np.empty_like(errors)
    for i in range(errors.shape[1]):  # numpy has no triangular solver for stacks
        known = np.einsum("tj,tj->t", roots[:, i, :i], z[:, :i])
        z[:, i] = (errors[:, i] - known) / roots[:, i, i]
    return z, 2 * np.log(np.einsum("tii->ti", roots)).sum(axis=1)


def log_likelihood(
    distances: FloatArray, log_dets: FloatArray | float, dim: int, nu: float
) -> FloatArray:
    """Each day's, for innovations with the identity as their covariance."""
    if nu == math.inf:
        return -(distances + log_dets + dim * math.log(2 * math.pi)) / 2
    stretch = nu / (nu - 2)
    constant = (dim * math.log(stretch) - log_dets) / 2
    return t_log_generator(stretch * distances, nu, dim) + constant
