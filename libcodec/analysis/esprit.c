#include "analysis/esprit.h"

#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/lapack_lock.h"
#include "base/maths.h"

enum {
    /* OpenBLAS's complex kernels read past the end of a matrix by up to a few strides. */
    GUARD_COLUMNS = 4,
    /* Workspace for each row: enough for LAPACK's blocked algorithms. */
    WORK_PER_ROW = 66,
    REAL_WORK_PER_ROW = 24,
    INTEGER_WORK_PER_ROW = 10
};

/* Forming H H^H squares the singular values, so those below this ratio are rounding error. */
static const double LEAST_FLOOR_RATIO = 2e-7;
/* Poles whose columns are more alike than this are one pole to the least squares. */
static const double DUPLICATE_RCOND = 1e-9;

/* Matrices are column-major. */
typedef struct workspace {
    int rows;
    double complex *square, *basis, *work;
    double *eigenvalues, *real_work;
    lapack_int *support, *integer_work;
} workspace;

static void *open_workspace(workspace *space, int rows, int max_order)
{
    const size_t n = (size_t)rows;
    const size_t complex_count = n * (n + (size_t)max_order + WORK_PER_ROW + GUARD_COLUMNS);
    const size_t real_count = n * (1 + REAL_WORK_PER_ROW);
    double complex *memory =
        calloc(1, complex_count * sizeof(double complex) + real_count * sizeof(double) +
                      n * (2 + INTEGER_WORK_PER_ROW) * sizeof(lapack_int));
    if (!memory)
        return NULL;
    space->rows = rows;
    space->square = memory;
    space->basis = space->square + n * n;
    space->work = space->basis + n * (size_t)max_order;
    space->eigenvalues = (double *)(memory + complex_count);
    space->real_work = space->eigenvalues + n;
    space->support = (lapack_int *)(space->eigenvalues + real_count);
    space->integer_work = space->support + 2 * n;
    return memory;
}

/* Adds the lower triangle of H H^H. Down a diagonal, each sum gains one term and loses one. */
static void add_hankel_gram(double complex *gram, int rows, const tine_sequence *sequence)
{
    const double complex *x = sequence->samples;
    const int columns = sequence->count - rows + 1;
    for (int lag = 0; lag < rows; lag++) {
        double complex sum = 0;
        for (int n = 0; n < columns; n++)
            sum += times(x[n + lag], conj(x[n]));
        gram[lag] += sum;
        for (int j = 1; j + lag < rows; j++) {
            sum += times(x[j - 1 + columns + lag], conj(x[j - 1 + columns])) -
                   times(x[j - 1 + lag], conj(x[j - 1]));
            gram[(size_t)j * rows + j + lag] += sum;
        }
    }
}

/* The `wanted` leading left singular vectors of H, weakest first. */
static tine_status find_signal_basis(workspace *space, int wanted)
{
    const int n = space->rows;
    lapack_int found = 0;
    tine_lapack_lock();
    const lapack_int info = LAPACKE_zheevr_work(
        LAPACK_COL_MAJOR, 'V', 'I', 'L', n, space->square, n, 0, 0, n - wanted + 1, n, 0, &found,
        space->eigenvalues, space->basis, n, space->support, space->work, WORK_PER_ROW * n,
        space->real_work, REAL_WORK_PER_ROW * n, space->integer_work, INTEGER_WORK_PER_ROW * n);
    tine_lapack_unlock();
    return info == 0 && found == wanted ? TINE_OK : TINE_ERROR_NUMERIC;
}

/* Solves U_top shift = U_bottom in least squares. U is orthonormal, so U_top^H U_top is I - v v^H,
 * with v^H the last row of U, and Sherman and Morrison give its inverse. */
static void solve_shift(const double complex *basis, int rows, int order, double complex *shift)
{
    const double complex *last = basis + rows - 1;
    double outside = 1;
    for (int i = 0; i < order; i++)
        outside -= power_of(last[(size_t)i * rows]);
    for (int j = 0; j < order; j++) {
        double complex *column = shift + (size_t)j * order;
        double complex along = 0;
        for (int i = 0; i < order; i++) {
            column[i] = 0;
            for (int n = 0; n + 1 < rows; n++)
                column[i] +=
                    times(conj(basis[(size_t)i * rows + n]), basis[(size_t)j * rows + n + 1]);
            along += times(last[(size_t)i * rows], column[i]);
        }
        along /= fmax(outside, square(LEAST_FLOOR_RATIO));
        for (int i = 0; i < order; i++)
            column[i] += times(conj(last[(size_t)i * rows]), along);
    }
}

static tine_status find_shift_poles(workspace *space, const double complex *basis, int order,
                                    double complex *poles)
{
    solve_shift(basis, space->rows, order, space->square);
    tine_lapack_lock();
    const lapack_int info =
        LAPACKE_zgeev_work(LAPACK_COL_MAJOR, 'N', 'N', order, space->square, order, poles, NULL, 1,
                           NULL, 1, space->work, WORK_PER_ROW * space->rows, space->real_work);
    tine_lapack_unlock();
    return info == 0 ? TINE_OK : TINE_ERROR_NUMERIC;
}

static int count_above_floors(const workspace *space, int wanted, int columns,
                              const tine_esprit_settings *settings)
{
    const double relative =
        space->eigenvalues[wanted - 1] * square(fmax(settings->floor_ratio, LEAST_FLOOR_RATIO));
    const double noise = square(settings->noise_rms * (sqrt(space->rows) + sqrt(columns)));
    int count = 0;
    for (int i = 0; i < wanted; i++)
        count += space->eigenvalues[i] > fmax(relative, noise);
    return count;
}

static int half_of_shortest(const tine_sequence *sequences, int sequence_count)
{
    int shortest = sequence_count ? sequences[0].count : 0;
    for (int s = 1; s < sequence_count; s++)
        shortest = imin(shortest, sequences[s].count);
    return shortest / 2 + 1;
}

tine_status tine_esprit_poles(const tine_sequence *sequences, int sequence_count,
                              const tine_esprit_settings *settings, double complex *poles,
                              int *order)
{
    *order = 0;
    const int rows = settings->rows ? settings->rows : half_of_shortest(sequences, sequence_count);
    int columns = 0;
    for (int s = 0; s < sequence_count; s++)
        columns += imax(sequences[s].count - rows + 1, 0);
    const int wanted = imin(settings->max_order, imin(rows - 1, columns));
    if (wanted <= 0)
        return TINE_OK;

    workspace space;
    void *memory = open_workspace(&space, rows, wanted);
    if (!memory)
        return TINE_ERROR_MEMORY;
    for (int s = 0; s < sequence_count; s++)
        if (sequences[s].count >= rows)
            add_hankel_gram(space.square, rows, &sequences[s]);
    double energy = 0;
    for (int i = 0; i < rows; i++)
        energy += creal(space.square[(size_t)i * rows + i]);

    /* LAPACK prints when it meets a NaN. */
    tine_status status = isfinite(energy) ? find_signal_basis(&space, wanted) : TINE_ERROR_NUMERIC;
    const int kept = status == TINE_OK ? count_above_floors(&space, wanted, columns, settings) : 0;
    if (kept > 0)
        status =
            find_shift_poles(&space, space.basis + (size_t)(wanted - kept) * rows, kept, poles);
    if (status == TINE_OK)
        *order = kept;
    free(memory);
    return status;
}

/* Writes z^n scaled to a peak of 1, which for an unstable pole lies at the end. */
static void fill_powers(double complex *column, int count, double complex pole)
{
    const int unstable = power_of(pole) > 1;
    const double complex ratio = unstable ? 1 / pole : pole;
    double complex value = 1;
    for (int n = 0; n < count; n++) {
        column[unstable ? count - 1 - n : n] = value;
        value = times(value, ratio);
    }
}

tine_status tine_esprit_amplitudes(const tine_sequence *sequence, const double complex *poles,
                                   int order, double complex *amplitudes)
{
    const int count = sequence->count;
    for (int k = 0; k < order; k++)
        amplitudes[k] = 0;
    if (order == 0 || count == 0)
        return TINE_OK;

    const size_t height = (size_t)imax(count, order);
    const int work_count = WORK_PER_ROW * (order + 1);
    const size_t complex_count = height * ((size_t)order + 1 + GUARD_COLUMNS) + work_count + order;
    double complex *matrix = calloc(1, complex_count * sizeof *matrix +
                                           order * (2 * sizeof(double) + sizeof(lapack_int)));
    if (!matrix)
        return TINE_ERROR_MEMORY;
    double complex *target = matrix + height * order;
    double *real_work = (double *)(matrix + complex_count);
    lapack_int *pivots = (lapack_int *)(real_work + 2 * (size_t)order);

    for (int k = 0; k < order; k++) {
        fill_powers(matrix + height * k, count, poles[k]);
        amplitudes[k] = matrix[height * k];
    }
    memcpy(target, sequence->samples, count * sizeof *target);
    lapack_int rank;
    tine_lapack_lock();
    const lapack_int info = LAPACKE_zgelsy_work(
        LAPACK_COL_MAJOR, count, order, 1, matrix, (lapack_int)height, target, (lapack_int)height,
        pivots, DUPLICATE_RCOND, &rank, target + height, work_count, real_work);
    tine_lapack_unlock();
    for (int k = 0; k < order; k++)
        amplitudes[k] = times(amplitudes[k], target[k]);
    free(matrix);
    return info == 0 ? TINE_OK : TINE_ERROR_NUMERIC;
}
