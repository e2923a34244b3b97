/**
 * The contract between the index types and their searches. A <em>stage</em> is the index of one
 * field in one segment.
 */
package org.freshet.stage;
