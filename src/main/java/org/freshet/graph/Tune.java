package org.freshet.graph;

public final class Tune { public static float w, g=-1, e=1, e2=9, lim, a, b, c, d; }