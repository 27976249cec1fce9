// A cluster spends much of a test waiting for a fault to be noticed, or computing on its one node that is left.
[assembly: CollectionBehavior(MaxParallelThreads = 2)]
