package org.freshet.tools.data;

/**
 * What a vector stands for, as the data set's authors described it.
 *
 * @param category its class
 * @param title a short name, or empty
 * @param text the text that was embedded, or empty
 */
public record Label(String category, String title, String text) {}
