/** Proximity graphs. They see ordinals and distances, never documents or files. */
package org.freshet.graph;
