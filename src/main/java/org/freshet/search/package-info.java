/** Lucene queries over Freshet's stages. */
package org.freshet.search;
