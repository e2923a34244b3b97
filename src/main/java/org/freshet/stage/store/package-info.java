/** Files, their versions, and the tables of fixed-size rows in them. */
package org.freshet.stage.store;
