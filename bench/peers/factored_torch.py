"""The same epoch on the factored matrix, written as one would for speed in PyTorch: SHARED_ROWS FOLDER…

A shard's weights are spread on a grid of patterns × cells, so both passes are dense matrix products. Gradients
are by hand, without autograd, and Adam is the fused one. Also measures the machine's memory bandwidth.
"""

import json
import math
import sys
import time

import numpy as np
import scipy.sparse
import torch
from arrays import load, peak_bytes

BETA, LAMBDA_L0, LAMBDA_L2 = 0.65, 1e-7, 1e-8
torch.set_grad_enabled(False)


def indices(values):
    return torch.from_numpy(values.astype(np.int64))


class Shard:
    def __init__(self, a):
        patterns, self.wide_rows = len(a["recordStart"]) - 1, int(a["cellStart"][0])
        self.shape = patterns, len(a["cellStart"]) - 1

        def dense(name, columns):
            parts = a[name + "Value"], a[name + "Index"].astype(np.int32), a[name + "Start"]
            return torch.from_numpy(scipy.sparse.csr_matrix(parts, (len(parts[2]) - 1, columns)).toarray()).float()

        slots = int(a["slotIndex"].max()) + 1
        self.wide, self.slots = dense("wide", self.wide_rows), dense("slot", slots)[indices(a["profile"])]
        pattern = np.repeat(np.arange(patterns), np.diff(a["recordStart"].astype(np.int64)))
        self.place = indices(pattern * self.shape[1] + a["cell"])
        self.slot_rows = indices(np.arange(slots)[:, None] + a["cellStart"][None, :-1])
        self.own_record, self.own_row = indices(a["ownRecord"]), indices(a["ownRow"])
        self.own_value = torch.from_numpy(a["ownValue"]).float()
        self.targets = torch.from_numpy(a["targets"]).float()
        self.theta = torch.from_numpy(a["weights"]).float().log()
        self.alpha = torch.full_like(self.theta, math.log(999))

    def estimate(self):
        soft = torch.rand_like(self.alpha).logit_(1e-6).add_(self.alpha).div_(BETA).sigmoid_()
        stretched = soft * 1.2 - 0.1
        gate = stretched.clamp(0, 1)
        self.full = self.theta.exp()
        self.weight = self.full * gate
        self.slope = soft.mul_(1 - soft).mul_(1.2 / BETA).mul_(self.full).mul_(gate == stretched)
        grid = torch.zeros(self.shape[0] * self.shape[1]).index_add_(0, self.place, self.weight).view(self.shape)
        rows = torch.zeros_like(self.targets)
        rows[: self.wide_rows] = grid.sum(1) @ self.wide
        rows[self.slot_rows] = self.slots.T @ grid
        return rows.index_add_(0, self.own_row, self.weight[self.own_record] * self.own_value)

    def set_gradients(self, estimates):
        by_row = 2 * (estimates - self.targets) / (self.targets + 1) ** 2
        grid = torch.addmm((self.wide @ by_row[: self.wide_rows])[:, None], self.slots, by_row[self.slot_rows])
        by_weight = grid.view(-1)[self.place].index_add_(0, self.own_record, by_row[self.own_row] * self.own_value)
        is_open = (self.alpha + BETA * math.log(11)).sigmoid_()
        self.theta.grad = self.weight.mul_(by_weight).addcmul_(self.full, self.full, value=2 * LAMBDA_L2)
        self.alpha.grad = self.slope.mul_(by_weight).addcmul_(is_open, 1 - is_open, value=LAMBDA_L0)


def median_seconds(work, times):
    marks = [time.perf_counter()]
    for _ in range(times):
        work()
        marks.append(time.perf_counter())
    return float(np.median(np.diff(marks)))


shared = int(sys.argv[1])
shards = [Shard(load(folder)) for folder in sys.argv[2:]]
adam = torch.optim.Adam([values for shard in shards for values in (shard.theta, shard.alpha)], lr=0.15, fused=True)


def epoch():
    estimates = [shard.estimate() for shard in shards]
    national = sum(rows[:shared] for rows in estimates)
    for shard, rows in zip(shards, estimates):
        rows[:shared] = national
        shard.set_gradients(rows)
    adam.step()


result = {"seconds": median_seconds(epoch, 15), "bytes": peak_bytes()}
gate_state = torch.zeros(6 * sum(len(shard.theta) for shard in shards))
result["stream_seconds"] = median_seconds(lambda: gate_state.add_(1), 30)
print(json.dumps(result))
