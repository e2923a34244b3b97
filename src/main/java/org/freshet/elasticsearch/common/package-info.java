/** What the fields, the queries and the routes share. Internal. */
package org.freshet.elasticsearch.common;
