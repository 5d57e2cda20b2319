/* The recursion of debt_axis.Recursion on one rank's block: up in output, and down in debt. */
void jumps(const ptrdiff_t *n, const double *number, const Array *array) {
    const Array X = array[0], I = array[1], by_debt = array[2], by_output = array[3];
    double sum[n[2] + W], share[n[2] + W], behind[n[2] + 2 * W];
#define DEBT(row) AT(by_debt.at + (row) * by_debt.z + k)
    for (ptrdiff_t i = 0; i < n[0]; i++) for (ptrdiff_t j = 0; j < n[1]; j++) {
        const double *x = X.at + i * X.z + j * X.f, *below = by_output.at + i * by_output.z, *slope = below + 2;
        double *out = I.at + i * I.z + j * I.f;
        for (ptrdiff_t k = 0; k <= n[2]; k += W)
            AT(behind + k) = slope[1] * AT(out + k - I.z) + slope[2] * AT(out + k - 2 * I.z) + slope[3] * AT(out + k - 3 * I.z);
        for (ptrdiff_t k = 0; k < n[2]; k += W) {
            const V own = DEBT(5), passed = DEBT(6), scale = 1 / (1 + own * slope[0]);
            const V along = DEBT(0) * AT(x + k - 1) + DEBT(1) * AT(x + k) + DEBT(2) * AT(x + k + 1) + DEBT(3) * AT(x + k + 2);
            const V lower = below[0] * AT(x + k) + below[1] * AT(x + k - X.z);
            AT(sum + k) = scale * (along + lower - own * AT(behind + k) - passed * AT(behind + k + 1));
            AT(share + k) = scale * (DEBT(4) - passed * slope[0]);
        }
        if (number[0]) {
            double next = out[n[2]];
            for (ptrdiff_t k = n[2] - 1; k >= 0; k--) out[k] = next = sum[k] + share[k] * next;
        } else memcpy(out, sum, n[2] * sizeof(double));
    }
}
