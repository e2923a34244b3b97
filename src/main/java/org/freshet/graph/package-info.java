/** Proximity graphs. They see ordinals and distances, never documents or files. Internal. */
package org.freshet.graph;
