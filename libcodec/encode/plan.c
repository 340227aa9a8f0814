#include "encode/plan.h"

#include "base/tune.h"
#include <stdio.h>

tine_status tine_planner_init(tine_planner *planner, tine_window *window)
{
    planner->window = window;
    tine_status status = TINE_OK;
    if (window->header.layers & TINE_LAYER_ATOMS)
        status = tine_atom_layer_init(&planner->atoms, window);
    if (status == TINE_OK && window->header.layers != TINE_LAYER_ATOMS)
        status = tine_block_layer_init(&planner->blocks, window);
    return status;
}

void tine_planner_free(tine_planner *planner)
{
    tine_atom_layer_free(&planner->atoms);
    tine_block_layer_free(&planner->blocks);
}

/* The log of how far the written packets are over their aim. It falls with the price for bytes, and
 * rises for error. */
static double excess(const tine_planner *planner, const tine_aim *aim)
{
    const double amount =
        aim->kind == AIM_BYTES ? tine_window_bytes(planner->window) : planner->error;
    return log(fmax(amount, 1e-300) / fmax(aim->amount, 1e-300));
}

/* Writes the blocks at the price that just meets the aim: secant steps on log scales, and false
 * position once the answer is bracketed. It starts from planner->price. */
static tine_status search_price(tine_planner *planner, const tine_aim *aim, bool rough)
{
    enum { TRIES = 24 };
    const double tolerance = rough ? 0.1 : aim->tolerance, sign = aim->kind == AIM_BYTES ? -1 : 1,
                 longest = 3;
    const double lowest = log(aim->lowest_price), highest = log(aim->highest_price);
    double slope = aim->kind == AIM_BYTES ? -0.35 : 0.6,
           at = clamp(log(planner->price), lowest, highest);
    double met = NAN, missed = NAN, last_at = NAN, last_over = NAN;
    for (int i = 0;; i++) {
        planner->price = exp(at);
        const tine_status status =
            tine_block_layer_write(&planner->blocks, planner->price, rough, &planner->error);
        if (status != TINE_OK || aim->kind == AIM_PRICE)
            return status;
        const double over = excess(planner, aim);
        if (getenv("V"))
            fprintf(stderr, "%s price %.4g over %.4f\n", rough ? "rough" : "fine", planner->price,
                    over);
        if (over <= 0 ? over >= -tolerance || at == met : rough && over <= tolerance)
            return TINE_OK;
        *(over <= 0 ? &met : &missed) = at;

        if (i > 0 && (over - last_over) / (at - last_at) * sign > 0)
            slope = sign * clamp(sign * (over - last_over) / (at - last_at), 0.02, 2);
        else if (i > 0)
            slope /= 2;
        last_at = at;
        last_over = over;
        at = clamp(at + clamp((-tolerance / 2 - over) / slope, -longest, longest), lowest, highest);
        if (!isnan(met) && !isnan(missed)) {
            const double along = (at - met) / (missed - met);
            at = along > 0.02 && along < 0.98 ? at : (met + missed) / 2;
            if (fabs(met - missed) < 0.002 || i >= TRIES) {
                if (over <= 0)
                    return TINE_OK;
                at = met;
            }
        } else if (at == last_at) {
            return TINE_OK;
        }
    }
}

/* The blocks that are best depend on the price, so a rough pass finds that first. */
static tine_status settle_price(tine_planner *planner, const tine_aim *aim)
{
    const tine_status status = tine_block_layer_prepare(&planner->blocks, planner->price, true);
    return status == TINE_OK && aim->kind != AIM_PRICE ? search_price(planner, aim, true) : status;
}

static tine_status code_blocks(tine_planner *planner, const tine_aim *aim)
{
    const tine_status status = tine_block_layer_prepare(&planner->blocks, planner->price, false);
    return status == TINE_OK ? search_price(planner, aim, false) : status;
}

static tine_status write_without_blocks(tine_planner *planner)
{
    tine_window *w = planner->window;
    tine_status status = TINE_OK;
    for (int i = 0; status == TINE_OK && i < w->packet_count; i++) {
        w->packets[i].block_count = 0;
        status = tine_window_write(w, i);
    }
    planner->error = tine_window_energy(w, &w->residual);
    return status;
}

/* What the noise would take of the budget, were the atoms to stop where they are. */
static tine_status noise_bytes(tine_planner *planner, double price, double *bytes)
{
    tine_status status = write_without_blocks(planner);
    const double framing = tine_window_bytes(planner->window);
    if (status == TINE_OK)
        status = tine_block_layer_prepare(&planner->blocks, price, true);
    if (status == TINE_OK)
        status = tine_block_layer_write(&planner->blocks, price, true, &planner->error);
    *bytes = tine_window_bytes(planner->window) - framing;
    return status;
}

/* Atoms, with or without noise. */
static tine_status plan_parametric(tine_planner *planner, const tine_aim *aim)
{
    const double usual_noise_share = 0.3, most_noise_share = 0.6, noise_price = TUNE(noiseprice, 1);
    const bool noisy = planner->window->header.layers & TINE_LAYER_NOISE;
    tine_aim share = *aim;
    share.amount *= noisy ? 1 - usual_noise_share : 1;
    tine_status status = tine_atom_layer_start(&planner->atoms);
    if (status == TINE_OK)
        status = tine_atom_layer_approach(&planner->atoms, &share, &planner->price);
    if (status == TINE_OK && noisy && aim->kind == AIM_BYTES) {
        double bytes;
        status = noise_bytes(planner, noise_price * planner->price, &bytes);
        share.amount = aim->amount - fmin(bytes, most_noise_share * aim->amount);
        if (status == TINE_OK)
            status = tine_atom_layer_approach(&planner->atoms, &share, &planner->price);
    }
    if (status == TINE_OK)
        status = tine_atom_layer_land(&planner->atoms, &share, &planner->price);
    if (status == TINE_OK)
        status = tine_atom_layer_finish(&planner->atoms);
    if (status != TINE_OK || !noisy)
        return status == TINE_OK ? write_without_blocks(planner) : status;
    planner->price *= noise_price;
    return code_blocks(planner, aim);
}

static tine_status plan_with_blocks(tine_planner *planner, const tine_aim *aim)
{
    const tine_status status = settle_price(planner, aim);
    return status == TINE_OK ? code_blocks(planner, aim) : status;
}

/* When even the highest price is over the budget: no blocks, and then nothing at all. */
static tine_status give_up_layers(tine_planner *planner, const tine_aim *aim, size_t earlier_atoms)
{
    tine_window *w = planner->window;
    const tine_status status = write_without_blocks(planner);
    if (status != TINE_OK || excess(planner, aim) <= 0)
        return status;
    w->sounding.count = earlier_atoms;
    for (int i = 0; i < w->packet_count; i++) {
        w->packets[i].atom_count = 0;
        w->packets[i].silence_count = 0;
    }
    return write_without_blocks(planner);
}

tine_status tine_plan_window(tine_planner *planner, const tine_aim *aim)
{
    const tine_window *w = planner->window;
    const unsigned layers = w->header.layers;
    const size_t earlier_atoms = w->sounding.count;
    planner->price = aim->price;
    tine_status status;
    if (w->sound_count == 0 && w->left_overlap == 0)
        status = write_without_blocks(planner);
    else if (layers & TINE_LAYER_ATOMS && !(layers & TINE_LAYER_RESIDUAL))
        status = plan_parametric(planner, aim);
    else
        status = plan_with_blocks(planner, aim);
    if (status == TINE_OK && aim->kind == AIM_BYTES && excess(planner, aim) > 0)
        status = give_up_layers(planner, aim, earlier_atoms);
    return status;
}
