"""The other end of FaissEngine: one JSON request a line, and one reply a line."""

import json
import sys
import time

import faiss
import numpy

K = 10


def read_fvecs(path):
    words = numpy.fromfile(path, dtype="<i4")
    return numpy.ascontiguousarray(words.reshape(-1, words[0] + 1)[:, 1:]).view("<f4")


def search(vectors, lists, reranked):
    codes.nprobe = int(lists)
    index.k_factor = reranked / K
    return (index if reranked > K else codes).search(vectors, K)[1]


def throughput(low, high, high_queries, seconds):
    parts = [(queries[:high_queries], high), (queries[high_queries:], low)]
    start, done = time.perf_counter(), 0
    while done == 0 or time.perf_counter() - start < seconds:
        for vectors, setting in parts:
            if len(vectors):
                search(vectors, *setting)
        done += len(queries)
    return done / (time.perf_counter() - start)


folder, list_count, subspaces = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
base = read_fvecs(folder + "/base.fvecs")
queries = read_fvecs(folder + "/queries.fvecs")
centres = faiss.IndexFlatL2(base.shape[1])
codes = faiss.IndexIVFPQ(centres, base.shape[1], list_count, subspaces, 8)
index = faiss.IndexRefineFlat(codes)
index.train(base)
index.add(base)
del base
faiss.omp_set_num_threads(1)
print(faiss.__version__, faiss.get_compile_options().strip(), flush=True)

for line in sys.stdin:
    request = json.loads(line)
    if "hits" in request:
        reply = [[id for id in row if id >= 0] for row in search(queries, *request["hits"]).tolist()]
    else:
        reply = throughput(**request)
    print(json.dumps(reply), flush=True)
