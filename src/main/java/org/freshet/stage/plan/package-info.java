/**
 * The planner, and the loops that search stages for the nearest and for a range. They know only the
 * contract, and no index type.
 */
package org.freshet.stage.plan;
