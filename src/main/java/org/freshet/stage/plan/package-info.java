/**
 * The searches for the nearest and for a range: planning, the loop over an index, and final scores.
 * They know only the contract, and no index type.
 */
package org.freshet.stage.plan;
