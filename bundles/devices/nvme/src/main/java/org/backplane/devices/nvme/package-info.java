/**
 * An NVM Express controller: registers, queues, admin commands and the NVM command set.
 * Each namespace is a disk chain, reached through the block library.
 */
@NullMarked
package org.backplane.devices.nvme;

import org.jspecify.annotations.NullMarked;
