#include "encode/plan.h"

#include "encode/contest.h"
#include "encode/partition.h"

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

/* A search for the price that just meets an aim, on log scales. */
typedef struct search {
    double at, slope;
    double met, missed; /* the nearest prices on each side of the aim, or NaN */
    double last_at, last_over;
} search;

/* A secant step toward `wanted`, or bisection where that would leave the bracket. */
static void step_search(search *s, double over, double wanted, const tine_aim *aim)
{
    const double longest = isnan(s->last_at) ? 3 : 12, sign = aim->kind == AIM_BYTES ? -1 : 1;
    *(over <= 0 ? &s->met : &s->missed) = s->at;
    if (!isnan(s->last_at))
        s->slope = sign * clamp(sign * (over - s->last_over) / (s->at - s->last_at),
                                fabs(s->slope) / 3, 2);
    s->last_at = s->at;
    s->last_over = over;
    s->at = clamp(s->at + clamp((wanted - over) / s->slope, -longest, longest),
                  log(aim->lowest_price), log(aim->highest_price));
    const double along = (s->at - s->met) / (s->missed - s->met);
    if (along <= 0.05 || along >= 0.95)
        s->at = (s->met + s->missed) / 2;
}

static bool is_cornered(const search *s)
{
    return fabs(s->met - s->missed) < 0.003 || s->at == s->last_at;
}

/* Writes the blocks at the price that just meets the aim, starting from planner->price. Steps move
 * in jumps, so near the aim they are held and only the choice of coefficients follows the price. */
static tine_status search_price(tine_planner *planner, const tine_aim *aim, bool rough)
{
    enum { TRIES = 30 };
    const double near = aim->kind == AIM_BYTES ? 0.035 : 0.06, held_slope = 0.45;
    const double tolerance = rough ? 0.1 : aim->tolerance;
    search s = {log(clamp(planner->price, aim->lowest_price, aim->highest_price)),
                aim->kind == AIM_BYTES ? -0.35 : 0.7,
                NAN,
                NAN,
                NAN,
                NAN};
    double held = 0, safe_price = 0, safe_step_price = 0;
    for (int i = 0; i < TRIES; i++) {
        const double price = exp(s.at), step_price = held > 0 ? held : price;
        const tine_status status =
            tine_block_layer_write(&planner->blocks, price, step_price, rough, &planner->error);
        planner->price = step_price;
        if (status != TINE_OK || aim->kind == AIM_PRICE)
            return status;
        const double over = excess(planner, aim);
        if (over >= -tolerance && over <= (rough ? tolerance : 0))
            return TINE_OK;
        if (over <= 0) {
            safe_price = price;
            safe_step_price = step_price;
        }
        if (held == 0 && (fabs(over) < near || fabs(s.met - s.missed) < near)) {
            held = price;
            s = (search){s.at, held_slope * s.slope, NAN, NAN, NAN, NAN};
        }
        step_search(&s, over, -tolerance / 2, aim);
        if (is_cornered(&s)) {
            if (over <= 0)
                return TINE_OK;
            break;
        }
    }
    if (safe_price == 0)
        safe_price = safe_step_price =
            aim->kind == AIM_BYTES ? aim->highest_price : aim->lowest_price;
    return tine_block_layer_write(&planner->blocks, safe_price, safe_step_price, rough,
                                  &planner->error);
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
        status = tine_block_layer_write(&planner->blocks, price, price, true, &planner->error);
    *bytes = tine_window_bytes(planner->window) - framing;
    return status;
}

/* Atoms, with or without noise. */
static tine_status plan_parametric(tine_planner *planner, const tine_aim *aim)
{
    const double usual_noise_share = 0.3, most_noise_share = 0.6;
    const bool noisy = planner->window->header.layers & TINE_LAYER_NOISE;
    tine_aim share = *aim;
    share.amount *= noisy ? 1 - usual_noise_share : 1;
    tine_status status = tine_atom_layer_start(&planner->atoms, planner->price);
    if (status == TINE_OK)
        status = tine_atom_layer_approach(&planner->atoms, &share, &planner->price);
    if (status == TINE_OK && noisy && aim->kind == AIM_BYTES) {
        double bytes;
        status = noise_bytes(planner, planner->price, &bytes);
        share.amount = aim->amount - fmin(bytes, most_noise_share * aim->amount);
        if (status == TINE_OK)
            status = tine_atom_layer_approach(&planner->atoms, &share, &planner->price);
    }
    /* Landing may lower the price far to place a last few atoms, which is no guide to the noise. */
    const double price = planner->price;
    if (status == TINE_OK)
        status = tine_atom_layer_land(&planner->atoms, &share, &planner->price);
    if (status == TINE_OK)
        status = tine_atom_layer_finish(&planner->atoms);
    if (status != TINE_OK || !noisy)
        return status == TINE_OK ? write_without_blocks(planner) : status;
    planner->price = price;
    return code_blocks(planner, aim);
}

static double atom_bits(const tine_pursuit *pursuit)
{
    double bits = 0;
    for (size_t i = 0; i < pursuit->count; i++)
        bits += pursuit->fits[i].bits;
    return bits;
}

/* Leaves in the pursuit, quantised, the atoms that beat the packets' present blocks. */
static tine_status hold_contest(tine_planner *planner)
{
    /* Where the residual is coded anyway, it mends a coarse atom at little cost. */
    const double clutter_share = 0.5;
    tine_atom_layer *atoms = &planner->atoms;
    tine_status status = tine_atom_layer_start(atoms, planner->price);
    if (status == TINE_OK)
        status = tine_contest(atoms, &planner->blocks.mdct, planner->price);
    for (int pass = 0; pass < planner->window->effort->passes && atoms->pursuit.count > 0; pass++)
        tine_atom_layer_quantise(atoms, planner->price, clutter_share);
    return status;
}

/* Atoms change the price and the blocks that they should have been judged by. A rehearsal finds
 * those, and the contest is held again. */
static tine_status rehearse(tine_planner *planner, const tine_aim *aim)
{
    tine_atom_layer *atoms = &planner->atoms;
    tine_status status = tine_atom_layer_distribute(atoms, 0);
    if (status == TINE_OK)
        status = settle_price(planner, aim);
    tine_atom_layer_drop_below(atoms, INFINITY);
    return status == TINE_OK ? hold_contest(planner) : status;
}

/* Finds the atoms that beat the residual layer, and keeps them if together they do too. */
static tine_status add_winning_atoms(tine_planner *planner, const tine_aim *aim)
{
    const double most_of_budget = 0.8;
    tine_window *w = planner->window;
    tine_atom_layer *atoms = &planner->atoms;
    const double without = planner->blocks.cost, price = planner->blocks.partition_price;
    double with = INFINITY;
    tine_status status = hold_contest(planner);
    for (int i = 0; i < w->effort->rehearsals && status == TINE_OK && atoms->pursuit.count > 0; i++)
        status = rehearse(planner, aim);
    if (status == TINE_OK && atoms->pursuit.count > 0)
        status = tine_partition(w, &planner->blocks.mdct, price, true, &with);

    const double bits = atom_bits(&atoms->pursuit);
    if (with + bits >= without ||
        (aim->kind == AIM_BYTES && bits / 8 > most_of_budget * aim->amount))
        tine_atom_layer_drop_below(atoms, INFINITY);
    return status == TINE_OK ? tine_atom_layer_finish(atoms) : status;
}

static tine_status plan_with_blocks(tine_planner *planner, const tine_aim *aim)
{
    const tine_window *w = planner->window;
    const bool contested = w->header.layers & TINE_LAYER_ATOMS && w->effort->patience > 0;
    tine_status status =
        contested || w->effort->size_reach > 0 ? settle_price(planner, aim) : TINE_OK;
    if (status == TINE_OK && contested)
        status = add_winning_atoms(planner, aim);
    /* The trellis spends fewer bytes at a price than the rough pass did. */
    const double trellis_discount = 0.87;
    planner->price *= w->effort->trellis && aim->kind == AIM_BYTES ? trellis_discount : 1;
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
