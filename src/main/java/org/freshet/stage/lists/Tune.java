package org.freshet.stage.lists;

public final class Tune { public static float a=0.5f, b=52, c=3, d=64, e=1.8f, f=96, g=0.23f, h=0.1f, i=1.25f, j=0, k=0, l=0, m=0.7f, n=0, o=0.75f, p=0; public static long n1,n2,n3,n4; }
