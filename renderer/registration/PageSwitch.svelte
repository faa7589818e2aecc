<script lang="ts">
  import Segmented from '../controls/Segmented.svelte';
  import { registration } from './state.svelte.ts';

  const PAGES = [
    { value: false, label: 'Views' },
    { value: true, label: 'Registration' },
  ];
</script>

<span class="row"><Segmented label="Page" options={PAGES} bind:value={registration.open} /></span>

<style>
  span {
    margin-left: 6px;
  }
</style>
