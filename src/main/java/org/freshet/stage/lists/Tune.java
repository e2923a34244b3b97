package org.freshet.stage.lists;

public final class Tune { public static float a=0.25f, b=64, c=4, d=32, e=1.8f, f=48, g=1.7f, h=0.1f, i=1.25f, j=0, k=0; public static long n1,n2,n3,n4; }
