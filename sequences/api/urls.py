from sequences.api import collections, imports, members

ROUTES = {
    "libraries": collections.LibraryViewSet,
    "clones": members.CloneViewSet,
    "probe-sets": collections.ProbeSetViewSet,
    "probes": members.ProbeViewSet,
    "imports": imports.ImportViewSet,
}
