/** What the fields, the queries and the routes share. */
package org.freshet.elasticsearch.common;
