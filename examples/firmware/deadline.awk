# Reads the manual's page and then the lines of `deadline`, three for each solver: without a budget, with
# its mean step as the budget, and with the least. Prints the table, and fails if a promise is broken.

function require(holds, promise) {
    if (!holds) {
        print method " in " domain ": " promise > "/dev/stderr"
        has_failed = 1
    }
}

BEGIN {
    print "| method | domain | mean step | worst step | least budget | worst call | asks per step | stack | with a budget |"
    print "|---|---|--:|--:|--:|--:|--:|--:|--:|"
}

FNR == NR {
    if (split($0, cell, / *\| */) == 11) {
        stated_least[cell[2], cell[3]] = cell[6]
        stated_stack[cell[2], cell[3], 0] = cell[9]
        stated_stack[cell[2], cell[3], 1] = cell[10]
    }
    next
}

{
    method = "`" $1 "`"; domain = $2; budget = $3; fingerprint = $4; steps = $5; asks = $6
    converged = $8; mean = $9; worst_step = $10; worst_call = $11; stack = $12
    sub(/\+.*/, "` with " substr($1, index($1, "+") + 1), method)
    require(steps >= 1000 && converged > 0, "too few steps, or no run converges")
    # Compilers differ a little.
    stated = stated_stack[method, domain, budget > 0]
    require(!is_stated || stack <= 1.05 * stated, "the stack is " stack ", and the manual says " stated)
}

budget == 0 {
    free_fingerprint = fingerprint; free_steps = steps; free_mean = mean
    free_worst = worst_step; free_stack = stack; most_stack = 0; paced_asks = 0
    next
}

{
    require(worst_call <= budget, "a call took " worst_call " of a budget of " budget)
    may_round_differently = size > 16 || $1 == "Constrained"
    require(fingerprint == free_fingerprint || may_round_differently, "a budget has changed the points")
    require(steps <= 1.5 * free_steps, "a budget costs over half as many calls again")
    most_stack = stack > most_stack ? stack : most_stack
}

!paced_asks {
    require(size != 10 || worst_call <= 2 * free_mean, "a call took over twice the mean step")
    paced_asks = asks / steps; paced_worst = worst_call; paced_fingerprint = fingerprint
    next
}

{
    require(fingerprint == paced_fingerprint, "the points depend on the budget")
    require(!is_stated || budget == stated_least[method, domain], "the least budget is not the manual's")
    printf "| %s | %s | %d | %d | %d | %d | %.1f | %d | %d |\n", method, domain, free_mean, free_worst, budget,
        paced_worst, paced_asks, free_stack, most_stack
    rows++
}

END {
    require(rows > 0, "there are no results")
    exit has_failed
}
