"""The other end of FastScanContender. The first argument is version, build or search."""

import json
import sys
import time

import faiss
import numpy

K = 10


def read_fvecs(path):
    words = numpy.fromfile(path, dtype="<i4")
    return numpy.ascontiguousarray(words.reshape(-1, words[0] + 1)[:, 1:]).view("<f4")


def version():
    print(faiss.__version__, faiss.get_compile_options().strip(), flush=True)


def build(vectors, file, lists, subspaces, similarity):
    base = read_fvecs(vectors)
    metric = faiss.METRIC_INNER_PRODUCT if similarity == "max_inner_product" else faiss.METRIC_L2
    start = time.perf_counter()
    index = faiss.index_factory(base.shape[1], f"IVF{lists},PQ{subspaces}x4fs,RFlat", metric)
    index.train(base)
    index.add(base)
    faiss.write_index(index, file)
    print(time.perf_counter() - start, flush=True)


class Searcher:
    def __init__(self, file, queries):
        self.index = faiss.read_index(file)
        self.codes = faiss.downcast_index(self.index.base_index)
        self.queries = read_fvecs(queries)
        self.ids = numpy.empty((len(self.queries), K), dtype="int64")
        self.distances = numpy.empty(K, dtype="float32")
        # Pointers are made ahead, so that a search pays for one call and not for Python's wrapper.
        self.calls = [
            (1, faiss.swig_ptr(query), K, faiss.swig_ptr(self.distances), faiss.swig_ptr(ids))
            for query, ids in zip(self.queries, self.ids)
        ]

    def run(self, calls, share, reranked):
        self.codes.nprobe = max(1, round(share * self.codes.nlist))
        self.index.k_factor = (reranked + 0.5) / K
        search = (self.index if reranked > K else self.codes).search_c
        for call in calls:
            search(*call)

    def hits(self, setting):
        self.run(self.calls, *setting)
        return [[id for id in row if id >= 0] for row in self.ids.tolist()]

    def throughput(self, low, high, high_queries, seconds):
        first, rest = self.calls[:high_queries], self.calls[high_queries:]
        start, done = time.perf_counter(), 0
        while done == 0 or time.perf_counter() - start < seconds:
            self.run(first, *high)
            self.run(rest, *low)
            done += len(self.calls)
        return done / (time.perf_counter() - start)


def serve(file, queries):
    searcher = Searcher(file, queries)
    version()
    for line in sys.stdin:
        request = json.loads(line)
        reply = searcher.hits(request["hits"]) if "hits" in request else searcher.throughput(**request)
        print(json.dumps(reply), flush=True)


faiss.omp_set_num_threads(1)
{"version": version, "build": build, "search": serve}[sys.argv[1]](*sys.argv[2:])
