"""Times scipy.signal.sosfilt. Arguments: the filter's numerator and denominator, and the number of samples."""
import sys
import timeit

import numpy
import scipy
from scipy import signal

numerator, denominator = ([float(value) for value in text.split(",")] for text in sys.argv[1:3])
sections = signal.tf2sos(numerator, denominator).astype(numpy.float32)
samples = numpy.random.default_rng(1).random((1, int(sys.argv[3])), dtype=numpy.float32)
seconds = numpy.median(timeit.repeat(lambda: signal.sosfilt(sections, samples), number=20, repeat=15)) / 20
print(samples.size / seconds / 1e6, scipy.__version__, len(sections))
