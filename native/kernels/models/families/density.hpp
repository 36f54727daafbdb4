// What turns a loss into a log-likelihood, which is own_term + shared_term - loss / loss_unit.
#pragma once

#include "kernels/models/families/family.hpp"

TETRODE_TARGET_BEGIN

/// log(Gamma(z)) for z above 0. std::lgamma writes to a global, so threads cannot share it.
double log_gamma(double z);

/// The terms that depend on the observation but not on the prediction.
double own_term(const Family& family, double y, double scale);

/// Those that depend on neither.
double shared_term(const Family& family, double scale);

double loss_unit(const Family& family, double scale);

/// The most likely scale of Gamma observations whose mean loss is `excess` above a perfect prediction's.
double gamma_scale(double excess);

TETRODE_TARGET_END
